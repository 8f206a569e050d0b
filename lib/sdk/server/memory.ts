import type { Hex } from "viem";
import type { Answer } from "./answer";
import { BoundedMap } from "./bounded-map";
import type { Settlement } from "./settlement";

/** What this process knows of payments. Every route shares it, as one payment can be sent to several. */
type Memory = {
  /** Payments and payment ids that a request is working on. */
  busy: Set<string>;
  /** Payments that are or may be charged, and have had no answer. */
  owed: BoundedMap<Settlement>;
  /** A payment settled for nothing stays good on the chain, so only this stops its reuse. */
  spent: BoundedMap<true>;
  /** Answers held for `owed` payments, and for payment ids. */
  answers: BoundedMap<Answer>;
  ids: BoundedMap<{ request: string; fingerprint: Hex }>;
  /** The `owed` payment that came with each id. */
  openIds: BoundedMap<{ key: string; request: string }>;
  /** The end of the line of each wallet's payments for a plan. */
  lines: Map<string, Promise<void>>;
  /** Each wallet's payment for a plan whose pass is not yet granted. */
  buying: BoundedMap<{ key: string; until: number }>;
};

const HOUR = 3600;
const ANSWER_BYTES = 64 * 1024 * 1024;
const ENTRY_BYTES = 1024;

// A bundler may give each route a copy of this module.
const shared = globalThis as { [key: symbol]: Memory | undefined };

export const memory: Memory = (shared[Symbol.for("meterlock.server.memory.1")] ??= {
  busy: new Set(),
  owed: new BoundedMap(10_000, 24 * HOUR),
  spent: new BoundedMap(100_000, 24 * HOUR),
  answers: new BoundedMap(ANSWER_BYTES, 24 * HOUR),
  ids: new BoundedMap(100_000, 24 * HOUR),
  openIds: new BoundedMap(10_000, 24 * HOUR),
  lines: new Map(),
  buying: new BoundedMap(10_000, 24 * HOUR),
});

/** A stream can be read once, so it is not kept. */
export function keepAnswer(key: string, answer: Answer): void {
  if (answer.body instanceof Uint8Array && answer.body.length < ANSWER_BYTES / 4)
    memory.answers.set(key, answer, answer.body.length + ENTRY_BYTES);
}

/** Waits for the earlier holders of `name`, and gives the function that lets the next one go. */
export async function takeTurn(name: string): Promise<() => void> {
  const earlier = memory.lines.get(name);
  let letGo = (): void => undefined;
  const turn = new Promise<void>((resolve) => (letGo = resolve));
  memory.lines.set(name, turn);
  await earlier;
  return () => {
    if (memory.lines.get(name) === turn) memory.lines.delete(name);
    letGo();
  };
}
