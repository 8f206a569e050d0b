import { and, eq, gt } from "drizzle-orm";
import type { RpcLog } from "viem";
import type { Chain } from "../chain/chain";
import type { Db } from "../db/connect";
import { type Block, fetchBlock, forgetBlocksBefore, isOnChain, readCursor } from "./blocks";
import { type LogFilter, PAGE_BLOCKS, readLogs } from "./read-logs";
import { watcherBlocks } from "./tables";

/** Both calls run in the transaction that moves the cursor, so each block is applied exactly once. */
export type Subscriber = {
  /** The logs of newly confirmed blocks, up to and including `block`. Called also when there are none. */
  logs?: { filter: LogFilter; apply: (tx: Db, logs: RpcLog[], block: Block) => Promise<void> };
  /** Every block above `block` has left the chain. */
  rewind: (tx: Db, block: number) => Promise<void>;
};

const KEPT_BLOCKS = 10_000;

/** Takes one step toward `height`: a page of blocks forward, or back past a reorg. Returns whether it moved. */
export async function advance(
  chain: Chain,
  tx: Db,
  subscribers: Subscriber[],
  height: number,
): Promise<boolean> {
  const cursor = await readCursor(tx, chain.network.id);
  if (!cursor) {
    await storeCursor(chain, tx, await fetchBlock(chain, height));
    return true;
  }
  // A node that merely lags shows the blocks we know; one that was rolled back shows others.
  if (height <= cursor.number) return rewindIfForked(chain, tx, subscribers, height);

  // A local chain drops its old empty blocks, so the end of a page might not be there.
  const block = await fetchBlock(
    chain,
    chain.network.local ? height : Math.min(height, cursor.number + PAGE_BLOCKS),
  );
  const isNext = block.number === cursor.number + 1;
  if (!isNext || block.parentHash !== cursor.hash) {
    if (await rewindIfForked(chain, tx, subscribers, cursor.number)) return true;
    if (isNext) return false;
  }

  const readers = subscribers.flatMap((subscriber) => subscriber.logs ?? []);
  const fetched = new Map<LogFilter, RpcLog[]>();
  for (const filter of new Set(readers.map((reader) => reader.filter))) {
    fetched.set(
      filter,
      isNext
        ? await chain.rpc({ method: "eth_getLogs", params: [{ ...filter, blockHash: block.hash }] })
        : await readLogs(chain, filter, cursor.number + 1, block.number),
    );
  }
  // A range is not pinned to a hash, so the chain may have changed under it.
  if (!isNext && (await fetchBlock(chain, block.number)).hash !== block.hash) return false;

  for (const reader of readers) await reader.apply(tx, fetched.get(reader.filter) ?? [], block);
  await storeCursor(chain, tx, block);
  return true;
}

async function rewindIfForked(
  chain: Chain,
  tx: Db,
  subscribers: Subscriber[],
  from: number,
): Promise<boolean> {
  const network = chain.network.id;
  const newest = await readCursor(tx, network, from);
  let shared = newest;
  let below = from;
  while (shared && !(await isOnChain(chain, shared))) {
    below = shared.number - 1;
    shared = await readCursor(tx, network, below);
  }
  if (!newest)
    throw new Error(`${network} is at block ${from}, before the first that the database has seen.`);
  if (shared === newest) return false;

  const base = shared ?? (await fetchBlock(chain, Math.max(0, below)));
  chain.log.warn({ block: base.number }, "the chain changed above this block; reading it again");
  await tx
    .delete(watcherBlocks)
    .where(and(eq(watcherBlocks.network, network), gt(watcherBlocks.number, base.number - 1)));
  for (const subscriber of subscribers) await subscriber.rewind(tx, base.number);
  await storeCursor(chain, tx, base);
  return true;
}

async function storeCursor(chain: Chain, tx: Db, { number, hash, timestamp }: Block): Promise<void> {
  const network = chain.network.id;
  await tx.insert(watcherBlocks).values({ network, number, hash, timestamp });
  if (number % 100 === 0) await forgetBlocksBefore(tx, network, number - KEPT_BLOCKS);
}
