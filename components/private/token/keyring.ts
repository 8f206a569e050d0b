import { useSyncExternalStore } from "react";
import type { Address } from "viem";
import { sessionStore } from "@/components/api/session";
import { createStore } from "@/components/ui/create-store";
import type { ViewerKey } from "@/lib/protocol/confidential/viewer";

/** A view key, and the number in the message whose signature makes it. A pasted key has none. */
export type HeldKey = ViewerKey & { generation?: number };

/** View keys live in this page's memory alone: a reload or a sign-out forgets them. */
const keys = createStore<HeldKey[]>([]);

sessionStore.subscribe(forgetKeys);

export function holdKey(key: HeldKey): void {
  keys.set([key, ...keys.get()]);
  if (key.generation) localStorage.setItem(generationName(key.address), String(key.generation));
}

export function forgetKeys(): void {
  keys.set([]);
}

export function useHeldKey(viewer: Address): HeldKey | undefined {
  return useSyncExternalStore(keys.subscribe, keys.get, keys.get).find(({ address }) => address === viewer);
}

/** The number is no secret. Remembering it saves signing for each earlier key. */
export function knownGeneration(viewer: Address): number | undefined {
  const saved = Number(localStorage.getItem(generationName(viewer)));
  return Number.isSafeInteger(saved) && saved > 0 ? saved : undefined;
}

function generationName(viewer: Address): string {
  return `meterlock.view-key-number.${viewer}`;
}
