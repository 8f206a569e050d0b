import { setTimeout as sleep } from "node:timers/promises";
import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { describeError } from "@/lib/core/log";
import { readCursor } from "@/lib/core/watcher/blocks";

const STALLED_MS = 120_000;

/** Runs a network's watcher, and no relayer, until it has read every block that was mined by `until`. */
export async function catchUp({ loops }: Core, { chain, watcher }: EvmNetwork, until: number): Promise<void> {
  const { id } = chain.network;
  const loop = await watcher.start();
  loops.set(`watcher ${id}`, loop);
  await sleep(Math.max(0, until - Date.now()));
  const head = Number(await chain.rpc({ method: "eth_blockNumber" }));

  for (let [reached, movedAt] = [-1, Date.now()]; reached < head; await sleep(200)) {
    const cursor = (await readCursor(chain.db, id))?.number ?? -1;
    if (cursor !== reached) [reached, movedAt] = [cursor, Date.now()];
    if (Date.now() - movedAt < STALLED_MS) continue;
    const cause = loop.failure() ? describeError(loop.failure()).message : "no new block came";
    throw new ChainUnavailableError(id, `reading stopped at block ${cursor} of ${head}: ${cause}`);
  }
  await loop.stop();
}
