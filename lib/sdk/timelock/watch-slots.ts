import { g1FromHex } from "@/lib/protocol/bls/evm";
import type { G1 } from "@/lib/protocol/bls/points";
import { getCommitteeKey, getKey, type Instance, TimelockError } from "./instance";

/** A slot and its secret, which is the committee's checked signature on that height. */
export type BlockHeader = { height: bigint; secret: G1 };

type Events = { blockHeader: BlockHeader; error: unknown };

export type SlotWatcher = {
  on: <Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void) => SlotWatcher;
  stop: () => void;
};

/**
 * Emits `blockHeader` with the newest slot's secret as the chain grows, skipping slots to keep up.
 * Given `heights`, such as a message's, it emits each of those in order, past ones too, and then ends.
 */
export function watchSlots(
  instance: Instance,
  { heights }: { heights?: readonly bigint[] } = {},
): SlotWatcher {
  const chosen = heights?.toSorted((a, b) => Number(a - b));
  const listeners: { [Name in keyof Events]: ((event: Events[Name]) => void)[] } = {
    blockHeader: [],
    error: [],
  };
  const stopping = new AbortController();
  const { signal } = stopping;

  const run = async (): Promise<void> => {
    let last = -1n;
    // A key comes out some blocks after its own, so a slot is kept until it does, however far the chain has moved on.
    let wanted: bigint | undefined;
    let pauseMs = 1000;
    while (!signal.aborted) {
      try {
        const { height, blockTimeMs } = await getCommitteeKey(instance, signal);
        pauseMs = blockTimeMs;
        wanted ??= (chosen ?? [BigInt(height)]).find((slot) => slot > last);
        if (wanted === undefined && chosen) return;
        if (wanted !== undefined && wanted <= height) {
          const secret = g1FromHex(await getKey(instance, { kind: "height", value: wanted }, signal));
          [last, wanted] = [wanted, undefined];
          if (!signal.aborted)
            for (const listener of listeners.blockHeader) listener({ height: last, secret });
          continue;
        }
      } catch (error) {
        const isEarly = error instanceof TimelockError && error.code === "too_early";
        if (!signal.aborted && !isEarly) for (const listener of listeners.error) listener(error);
      }
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
  };
  void run();

  const watcher: SlotWatcher = {
    on: (name, listener) => {
      listeners[name].push(listener);
      return watcher;
    },
    stop: () => stopping.abort(),
  };
  return watcher;
}
