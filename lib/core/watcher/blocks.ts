import { and, desc, eq, gt, lt, lte, min } from "drizzle-orm";
import { type Hex, toHex } from "viem";
import type { Chain } from "../chain/chain";
import { ChainUnavailableError } from "../chain/rpc";
import type { Db } from "../db/connect";
import { watcherBlocks } from "./tables";

export type Block = { number: number; hash: string; timestamp: number };

export async function fetchBlock(
  chain: Chain,
  number: number,
): Promise<Block & { hash: Hex; parentHash: Hex }> {
  const block = await chain.rpc({ method: "eth_getBlockByNumber", params: [toHex(number), false] });
  if (!block?.hash) throw new ChainUnavailableError(chain.network.id, `it lacks block ${number}`);
  return { number, hash: block.hash, parentHash: block.parentHash, timestamp: Number(block.timestamp) };
}

/** A local chain drops old empty blocks. One that it has dropped is too deep to have been replaced. */
export async function isOnChain(chain: Chain, { number, hash }: Block): Promise<boolean> {
  const block = await chain.rpc({ method: "eth_getBlockByNumber", params: [toHex(number), false] });
  if (block) return block.hash === hash;
  if (chain.network.local && number < (await confirmedHeight(chain))) return true;
  throw new ChainUnavailableError(chain.network.id, `it lacks block ${number}`);
}

/** The newest block that is deep enough to be believed. */
export async function confirmedHeight(chain: Chain): Promise<number> {
  return Math.max(0, Number(await chain.rpc({ method: "eth_blockNumber" })) - chain.network.confirmations);
}

/** The newest block that the watcher has read, at or below `atMost`. */
export async function readCursor(db: Db, network: string, atMost?: number): Promise<Block | undefined> {
  const [block] = await db
    .select()
    .from(watcherBlocks)
    .where(
      and(
        eq(watcherBlocks.network, network),
        atMost === undefined ? undefined : lte(watcherBlocks.number, atMost),
      ),
    )
    .orderBy(desc(watcherBlocks.number))
    .limit(1);
  return block;
}

/** The first block stays, as the place where an audit starts reading. */
export async function forgetBlocksBefore(tx: Db, network: string, number: number): Promise<void> {
  const here = eq(watcherBlocks.network, network);
  const first = tx
    .select({ number: min(watcherBlocks.number) })
    .from(watcherBlocks)
    .where(here);
  await tx
    .delete(watcherBlocks)
    .where(and(here, gt(watcherBlocks.number, first), lt(watcherBlocks.number, number)));
}
