import { type Loop, startLoop } from "../async/loop";
import type { Chain } from "../chain/chain";
import { lock, transact } from "../db/transact";
import { waitUntil } from "../db/wait-until";
import { advance, type Subscriber } from "./advance";
import { confirmedHeight, readCursor } from "./blocks";

/** The only reader of a network's logs. Every replica may run one; a lock makes them take turns. */
export type Watcher = {
  /** Subscribe before `start`: blocks already read are not read again. */
  subscribe: (subscriber: Subscriber) => void;
  start: () => Promise<Loop>;
  /** The cursor must exist before the first payment, or that payment's block could be skipped. */
  placeCursor: () => Promise<void>;
  /** Waits, for a few blocks at most, until subscribers have been told of `block`. */
  reach: (block: number) => Promise<void>;
};

/** Raised when what is known of a network has changed. */
export function progressSignal(network: string): string {
  return `progress ${network}`;
}

export function createWatcher(chain: Chain): Watcher {
  const { network, db, signals } = chain;
  const subscribers: Subscriber[] = [];
  let seen = -1;
  let reached = -1;

  const step = async (): Promise<void> => {
    // A node that is behind gives the logs that it has, without saying that the range goes past them.
    const node = { ...chain, rpc: chain.pin() };
    const height = await confirmedHeight(node);
    if (height === seen) return;
    let cursor: number;
    let moved: boolean;
    do {
      [moved, cursor] = await transact(db, async (tx) => {
        await lock(tx, `watcher ${network.id}`);
        return [
          await advance(node, tx, subscribers, height),
          (await readCursor(tx, network.id))?.number ?? -1,
        ];
      });
      reached = cursor;
      if (moved) signals.raise(progressSignal(network.id), db);
    } while (moved && cursor < height);
    if (cursor >= height) seen = height;
  };

  const placeCursor = async (): Promise<void> => {
    if (await readCursor(db, network.id)) return;
    await transact(db, async (tx) => {
      await lock(tx, `watcher ${network.id}`);
      if (!(await readCursor(tx, network.id))) await advance(chain, tx, [], await confirmedHeight(chain));
    });
  };

  return {
    subscribe: (subscriber) => void subscribers.push(subscriber),
    placeCursor,
    start: async () => {
      await placeCursor();
      return startLoop(chain.log, "watcher", Math.min(1000, Math.max(40, network.blockTimeMs / 16)), step);
    },
    reach: async (block) => {
      const timeoutMs = Math.min(10_000, 3000 + network.confirmations * network.blockTimeMs);
      await waitUntil(signals, progressSignal(network.id), { timeoutMs }, async () =>
        reached >= block || ((await readCursor(db, network.id))?.number ?? -1) >= block ? true : undefined,
      );
    },
  };
}
