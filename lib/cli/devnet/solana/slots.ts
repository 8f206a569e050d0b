import { createHash } from "node:crypto";
import { base58 } from "@scure/base";

/** At the wall time `at`, the chain was at `slot` and its clock showed `time`. Both are in milliseconds. */
export type Anchor = { slot: number; at: number; time: number; blockTimeMs: number };

const BLOCKHASH_LIFE_MS = 60_000;
const MIN_BLOCKHASH_SLOTS = 10;

/** Slots follow from the wall clock, so they need not be stored, and they go on while the chain is down. */
export function slotAt({ slot, at, blockTimeMs }: Anchor, now: number): number {
  return slot + Math.max(0, Math.floor((now - at) / blockTimeMs));
}

/** In Unix seconds. */
export function timeOf(anchor: Anchor, slot: number): number {
  return Math.floor((anchor.time + (slot - anchor.slot) * anchor.blockTimeMs) / 1000);
}

export function blockhashSlots(blockTimeMs: number): number {
  return Math.max(MIN_BLOCKHASH_SLOTS, Math.ceil(BLOCKHASH_LIFE_MS / blockTimeMs));
}

/** It ends in its slot. `salt` keeps one install's blockhashes from being good on another. */
export function blockhashOf(salt: string, slot: number): string {
  const hash = createHash("sha256").update(`${salt} ${slot}`).digest();
  hash.writeUIntBE(slot, 26, 6);
  return base58.encode(hash);
}

export function slotOfBlockhash(salt: string, blockhash: string): number | undefined {
  const slot = Buffer.from(base58.decode(blockhash)).readUIntBE(26, 6);
  return blockhashOf(salt, slot) === blockhash ? slot : undefined;
}
