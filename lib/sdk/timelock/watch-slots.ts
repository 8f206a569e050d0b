import { g1FromHex } from "@/lib/protocol/bls/evm";
import type { G1 } from "@/lib/protocol/bls/points";
import { getCommitteeKey, getKey, type Instance } from "./instance";

/** A slot and its secret, which is the committee's checked signature on that height. */
export type BlockHeader = { height: bigint; secret: G1 };

type Events = { blockHeader: BlockHeader; error: unknown };

export type SlotWatcher = {
  on: <Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void) => SlotWatcher;
  stop: () => void;
};

/** Emits `blockHeader` with the newest slot's secret as the chain grows. It may skip slots; `getKey` gives any past one. */
export function watchSlots(instance: Instance): SlotWatcher {
  const listeners: { [Name in keyof Events]: ((event: Events[Name]) => void)[] } = {
    blockHeader: [],
    error: [],
  };
  const stopping = new AbortController();
  const { signal } = stopping;

  const run = async (): Promise<void> => {
    let last = -1n;
    let pauseMs = 1000;
    while (!signal.aborted) {
      try {
        const { height, blockTimeMs } = await getCommitteeKey(instance, signal);
        pauseMs = blockTimeMs;
        if (height > last) {
          const secret = g1FromHex(await getKey(instance, { kind: "height", value: BigInt(height) }, signal));
          last = BigInt(height);
          if (!signal.aborted)
            for (const listener of listeners.blockHeader) listener({ height: last, secret });
          continue;
        }
      } catch (error) {
        if (!signal.aborted) for (const listener of listeners.error) listener(error);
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
