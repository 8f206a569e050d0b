import { useSyncExternalStore } from "react";
import type { Address } from "viem";
import { createStore } from "@/components/ui/create-store";

export type Session = { token: string; address: Address; admin: boolean };

/** `expired` says that the server, not the user, ended the last session. */
export type SessionState = { session: Session | null; expired: boolean };

const STORAGE_KEY = "meterlock.session";
const SIGNED_OUT: SessionState = { session: null, expired: false };

export const sessionStore = createStore(SIGNED_OUT);

function readSaved(): Session | null {
  try {
    const saved = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "null") as Session | null;
    return typeof saved?.token === "string" && typeof saved.address === "string" ? saved : null;
  } catch {
    return null;
  }
}

if (typeof window !== "undefined") {
  sessionStore.set({ session: readSaved(), expired: false });
  // Signing in or out in one tab does so in all.
  window.addEventListener("storage", ({ key }) => {
    if (key === STORAGE_KEY || key === null) sessionStore.set({ session: readSaved(), expired: false });
  });
}

export function startSession(session: Session): void {
  localStorage.setItem(STORAGE_KEY, JSON.stringify(session));
  sessionStore.set({ session, expired: false });
}

export function endSession({ expired }: { expired: boolean }): void {
  localStorage.removeItem(STORAGE_KEY);
  sessionStore.set({ session: null, expired });
}

export function useSessionState(): SessionState {
  return useSyncExternalStore(sessionStore.subscribe, sessionStore.get, () => SIGNED_OUT);
}
