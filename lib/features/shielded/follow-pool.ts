import { and, eq, gt } from "drizzle-orm";
import type { RpcLog } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import { heightRead } from "@/lib/core/chain/family";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { isOnChain, readCursor } from "@/lib/core/watcher/blocks";
import { type LogFilter, PAGE_BLOCKS, readLogs } from "@/lib/core/watcher/read-logs";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { applyEvents, MissedEventsError, rewindEvents } from "./apply-events";
import { type Pool, poolSignal } from "./pools";
import { readStanding } from "./standing";
import { shieldedPools } from "./tables";

const POLL_MS = 2000;
/** The watcher waits while the past is read, so it is read a little at a time. */
const BLOCKS_AT_ONCE = 4 * PAGE_BLOCKS;

function filterOf({ pool, router }: Pool): LogFilter {
  return { address: router ? [pool, router] : [pool], topics: [] };
}

/**
 * The watcher's logs are taken only while the tables hold everything before them. When they do not, because the
 * pool is older than the gateway's knowledge of it, a loop reads on from where they stop.
 */
export function followPool(core: Core, pool: Pool): void {
  const { chain, watcher } = pool;
  const name = `shielded pool ${chain.network.id}`;
  const loop = startLoop(core.log, name, POLL_MS, async () => {
    if (
      !(await readStanding(chain.db, pool)).current &&
      (await transact(chain.db, (tx) => catchUp(tx, pool)))
    )
      loop.wake();
  });
  core.loops.set(name, loop);

  watcher.subscribe({
    logs: {
      filter: filterOf(pool),
      apply: async (tx, logs, block) => {
        const previous = await readCursor(tx, chain.network.id);
        const moved = await tx
          .update(shieldedPools)
          .set({ block: block.number })
          .where(and(eq(shieldedPools.id, pool.id), eq(shieldedPools.block, previous?.number ?? -2)));
        if (moved.rowCount !== 1) return loop.wake();
        if (logs.length === 0) return;
        await applyOrStartOver(tx, pool, logs);
        chain.signals.raise(poolSignal(pool), tx);
      },
    },
    rewind: (tx, block) => rewind(tx, pool, block),
  });
}

/** Throwing would stop the watcher, and with it every payment on this network. */
async function applyOrStartOver(tx: Db, pool: Pool, logs: RpcLog[]): Promise<boolean> {
  try {
    await applyEvents(tx, pool, logs);
    return true;
  } catch (error) {
    if (!(error instanceof MissedEventsError)) throw error;
    await startOver(tx, pool, error.message);
    return false;
  }
}

/** A change to the association has no number, so a missed one shows only in the root. */
export function recheckAssociation(pool: Pool): Promise<void> {
  const { chain, pool: address } = pool;
  return transact(chain.db, async (tx) => {
    await lock(tx, `watcher ${chain.network.id}`);
    const cursor = await readCursor(tx, chain.network.id);
    const { current, associationRoot } = await readStanding(tx, pool);
    if (!cursor || !current) return;
    const [root] = await readContracts(
      chain,
      [{ address, abi, functionName: "associationRoot" }],
      BigInt(cursor.number),
    );
    if (root !== associationRoot && (await isOnChain(chain, cursor)))
      await startOver(tx, pool, "The node's logs of the shielded pool lack a change to its association.");
  });
}

function startOver(tx: Db, pool: Pool, cause: string): Promise<void> {
  pool.chain.log.warn({ cause }, "reading the shielded pool again from its start");
  return rewind(tx, pool, -1);
}

async function rewind(tx: Db, pool: Pool, block: number): Promise<void> {
  await rewindEvents(tx, pool, block);
  await tx
    .update(shieldedPools)
    .set({ block })
    .where(and(eq(shieldedPools.id, pool.id), gt(shieldedPools.block, block)));
  pool.chain.signals.raise(poolSignal(pool), tx);
}

/** Reads some more of the blocks that the watcher has passed. Returns whether it moved. */
async function catchUp(tx: Db, pool: Pool): Promise<boolean> {
  const { chain } = pool;
  await lock(tx, `watcher ${chain.network.id}`);
  const cursor = await readCursor(tx, chain.network.id);
  const standing = await readStanding(tx, pool);
  if (!cursor || standing.current) return false;
  // Another process has gone back past a reorg without these tables, so none of their rows can be trusted.
  if (standing.block > cursor.number) return rewind(tx, pool, -1).then(() => true);

  const from = standing.block < 0 ? await firstBlock(pool, cursor.number) : standing.block + 1;
  const block = Math.min(cursor.number, from + BLOCKS_AT_ONCE - 1);
  const node = { ...chain, rpc: chain.pin() };
  if (!(await isOnChain(node, cursor))) return false;
  const logs = await readLogs(node, filterOf(pool), from, block);
  if (!(await isOnChain(node, cursor))) return false;

  if (!(await applyOrStartOver(tx, pool, logs))) return false;
  await tx
    .insert(shieldedPools)
    .values({ id: pool.id, block })
    .onConflictDoUpdate({ target: shieldedPools.id, set: { block } });
  chain.signals.raise(poolSignal(pool), tx);
  return true;
}

/** A pool that nobody has used has no past to read. */
async function firstBlock({ chain, pool: address }: Pool, cursor: number): Promise<number> {
  const [height, deployedAt, notes, root] = await readContracts(chain, [
    heightRead(chain),
    { address, abi, functionName: "deployedAt" },
    { address, abi, functionName: "noteCount" },
    { address, abi, functionName: "associationRoot" },
  ]);
  if (height < cursor) throw new ChainUnavailableError(chain.network.id, `it lacks block ${cursor}`);
  return notes === 0n && root === 0n ? cursor + 1 : Number(deployedAt);
}
