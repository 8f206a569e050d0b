import type { Head } from "../follower";
import { CONFIRMED, type SolanaNodes } from "./node";

/** `number` is a slot. Blockhashes expire by `height`, which skipped slots do not raise. */
export type SolanaHead = Head & { height: number };

export type Heads = {
  read: () => Promise<SolanaHead>;
  /** Whether no block after `slot` can take a transaction whose blockhash is good until `lastHeight`. */
  isPast: (lastHeight: number, slot: number) => Promise<boolean>;
  /** Unix seconds by which `isPast` should hold. */
  timePast: (head: SolanaHead, lastHeight: number) => bigint;
};

/** Validators take a blockhash for a block longer than nodes say, and a node lists a transaction a little after its block. */
const MARGIN_BLOCKS = 10;
const SLOW_BLOCKS = 1.25;

export function createHeads({ ask, network }: SolanaNodes): Heads {
  let newest: SolanaHead | undefined;
  let readAt = 0;

  const read = async (): Promise<SolanaHead> => {
    // Providers charge by the request.
    if (newest && !network.local && Date.now() - readAt < network.blockTimeMs) return newest;
    const { absoluteSlot: number, blockHeight: height } = await ask("getEpochInfo", CONFIRMED);
    if (!newest || number > newest.number) {
      // Heights decide expiry and time only says when to look, so our own clock will do. A local chain's can be moved on.
      const timestamp = (network.local ? await ask("getBlockTime", number) : null) ?? now();
      if (!newest || number > newest.number) newest = { number, height, timestamp };
    }
    readAt = Date.now();
    return newest;
  };

  return {
    read,
    isPast: async (lastHeight, slot) => {
      const head = newest && newest.number >= slot ? newest : await read();
      return head.height - Math.max(0, head.number - slot) > lastHeight + MARGIN_BLOCKS;
    },
    timePast: ({ height, timestamp }, lastHeight) => {
      const ms = (lastHeight + MARGIN_BLOCKS - height) * network.blockTimeMs * SLOW_BLOCKS;
      return BigInt(Math.max(timestamp, now()) + Math.ceil(ms / 1000));
    },
  };
}

function now(): number {
  return Math.floor(Date.now() / 1000);
}
