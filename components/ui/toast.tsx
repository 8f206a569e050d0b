"use client";

import { CircleAlert, CircleCheck } from "lucide-react";
import { useSyncExternalStore, type ReactNode } from "react";
import { createStore } from "./create-store";

type Toast = { id: number; message: string; tone: "success" | "danger" };

const SHOWN_FOR_MS = { success: 4_000, danger: 10_000 };
const toasts = createStore<Toast[]>([]);
let lastId = 0;

export function toast(message: string, tone: Toast["tone"] = "success"): void {
  const id = ++lastId;
  toasts.set([...toasts.get().slice(-2), { id, message, tone }]);
  setTimeout(() => toasts.set(toasts.get().filter((shown) => shown.id !== id)), SHOWN_FOR_MS[tone]);
}

export function toastError(error: Error): void {
  toast(error.message, "danger");
}

export function Toaster(): ReactNode {
  const shown = useSyncExternalStore(toasts.subscribe, toasts.get, toasts.get);
  return (
    <div
      role="status"
      aria-live="polite"
      aria-atomic={false}
      className="pointer-events-none fixed inset-x-4 z-60 flex flex-col items-center gap-2 max-sm:top-2 sm:bottom-4 sm:items-end"
    >
      {shown.map(({ id, message, tone }) => (
        <p
          key={id}
          className="flex max-w-sm animate-appear gap-2 rounded-xl border bg-surface px-3.5 py-2.5 wrap-anywhere shadow-float"
        >
          {tone === "success" ? (
            <CircleCheck className="mt-0.5 size-4 shrink-0 text-accent" />
          ) : (
            <CircleAlert className="mt-0.5 size-4 shrink-0 text-danger" />
          )}
          {message}
        </p>
      ))}
    </div>
  );
}
