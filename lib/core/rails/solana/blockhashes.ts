import { setTimeout as sleep } from "node:timers/promises";
import { ChainUnavailableError } from "../../chain/rpc";
import type { Heads } from "./heads";
import { CONFIRMED, PROCESSED, type SolanaNodes } from "./node";

export type Lifetime = {
  /** A slot at which the blockhash was good. */
  slot: number;
  /** Its last valid block height, or a later one. */
  lastHeight: number;
  validBefore: bigint;
};

export type Blockhashes = {
  latest: () => Promise<Lifetime & { blockhash: string }>;
  /** Nothing if it has expired, or never was a blockhash of this chain. */
  lifetimeOf: (blockhash: string) => Promise<Lifetime | undefined>;
};

const FRESH_MS = 1000;
const MAX_REMEMBERED = 2000;
/** The payer's node may be ahead of ours, and a node answers the same for "too new" as for "too old". */
const WAITS_MS = [200, 400, 600, 800];

export function createBlockhashes({ ask, network }: SolanaNodes, heads: Heads): Blockhashes {
  const seen = new Map<string, Lifetime>();
  const answers = new Map<string, Promise<Lifetime | undefined>>();

  const newest = async (options: object): ReturnType<Blockhashes["latest"]> => {
    const [{ context, value }, head] = await Promise.all([ask("getLatestBlockhash", options), heads.read()]);
    const { blockhash, lastValidBlockHeight: lastHeight } = value;
    return { blockhash, slot: context.slot, lastHeight, validBefore: heads.timePast(head, lastHeight) };
  };

  const look = async (blockhash: string, waits: number[]): Promise<Lifetime | undefined> => {
    const known = seen.get(blockhash);
    const { context, value: isValid } = await ask("isBlockhashValid", blockhash, PROCESSED);
    if (isValid && known) return known;
    if (isValid) {
      // No node says how old a blockhash is, but it cannot outlive the newest.
      const lifetime = await newest({ ...PROCESSED, minContextSlot: context.slot });
      if (seen.size >= MAX_REMEMBERED) seen.clear();
      seen.set(blockhash, lifetime);
      return lifetime;
    }
    if (known && context.slot > known.slot) return undefined;
    const [wait, ...later] = waits;
    if (wait !== undefined) return sleep(wait).then(() => look(blockhash, later));
    if (known) throw new ChainUnavailableError(network.id, "it has fallen behind");
    return undefined;
  };

  return {
    latest: () => newest(CONFIRMED),
    lifetimeOf: (blockhash) => {
      const recent = answers.get(blockhash);
      if (recent) return recent;
      const answer = look(blockhash, WAITS_MS);
      const forget = (): void => void answers.delete(blockhash);
      answers.set(blockhash, answer);
      answer.then((lifetime) => (lifetime ? setTimeout(forget, FRESH_MS).unref() : forget()), forget);
      return answer;
    },
  };
}
