import { and, asc, eq, gt, gte, lt, or, sql } from "drizzle-orm";
import { type Address, isAddressEqual, parseEventLogs, type RpcLog } from "viem";
import type { Db } from "@/lib/core/db/connect";
import { payoutRouterAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { NOT_APPROVED } from "@/lib/protocol/shielded/feed";
import { readStanding, type Standing } from "./standing";
import {
  shieldedAssociations,
  shieldedDeposits,
  shieldedExits,
  shieldedNotes,
  shieldedPayouts,
} from "./tables";
import { associationTree, stateTree, writeLeaves } from "./tree";

type Source = { id: string; pool: Address };

type Rows = {
  notes: (typeof shieldedNotes.$inferInsert)[];
  deposits: (typeof shieldedDeposits.$inferInsert)[];
  exits: (typeof shieldedExits.$inferInsert)[];
  associations: (typeof shieldedAssociations.$inferInsert)[];
  payouts: (typeof shieldedPayouts.$inferInsert)[];
};

type Change = { excluded: number[]; included: number[] };

const ROWS_PER_INSERT = 1000;

export class MissedEventsError extends Error {
  override readonly name = "MissedEventsError";
}

/** Adds the pool's and the router's next logs to the tables. Throws, before it writes, if earlier ones are missing. */
export async function applyEvents(tx: Db, source: Source, logs: RpcLog[]): Promise<void> {
  if (logs.length === 0) return;
  const before = await readStanding(tx, source);
  const { notes, deposits, exits, associations, payouts } = toRows(source, before, logs);
  for (const some of chunks(notes)) await tx.insert(shieldedNotes).values(some);
  for (const some of chunks(deposits)) await tx.insert(shieldedDeposits).values(some);
  for (const some of chunks(exits)) await tx.insert(shieldedExits).values(some);
  for (const some of chunks(associations)) await tx.insert(shieldedAssociations).values(some);
  for (const some of chunks(payouts)) await tx.insert(shieldedPayouts).values(some);

  if (notes.length > 0) {
    const leaves = new Map(notes.map(({ index, commitment }) => [index, commitment]));
    await writeLeaves(tx, stateTree(source.id), before.notes + notes.length, leaves);
  }
  const last = associations.at(-1);
  if (last) await associate(tx, source.id, before.associationSize, last.size, exclusionsAfter(associations));
}

/** Forgets every event above `block`. */
export async function rewindEvents(tx: Db, source: Pick<Source, "id">, block: number): Promise<void> {
  const { id } = source;
  const before = await readStanding(tx, source);
  const ofPool = eq(shieldedAssociations.pool, id);
  const undone = await tx
    .delete(shieldedAssociations)
    .where(and(ofPool, gt(shieldedAssociations.block, block)))
    .returning();
  for (const table of [shieldedNotes, shieldedDeposits, shieldedExits, shieldedPayouts])
    await tx.delete(table).where(and(eq(table.pool, id), gt(table.block, block)));

  const after = await readStanding(tx, source);
  if (after.notes < before.notes) await writeLeaves(tx, stateTree(id), after.notes);
  if (undone.length === 0) return;
  const remaining = exclusionsAfter(
    await tx
      .select()
      .from(shieldedAssociations)
      .where(
        and(
          ofPool,
          sql`cardinality(${shieldedAssociations.excluded} || ${shieldedAssociations.included}) > 0`,
        ),
      )
      .orderBy(asc(shieldedAssociations.index)),
  );
  const restored = [...exclusionsAfter(undone).keys()].map((i) => [i, remaining.get(i) ?? false] as const);
  await associate(tx, id, before.associationSize, after.associationSize, new Map(restored));
}

function toRows({ id: pool, pool: address }: Source, before: Standing, logs: RpcLog[]): Rows {
  const rows: Rows = { notes: [], deposits: [], exits: [], associations: [], payouts: [] };
  const own = logs.filter((log) => isAddressEqual(log.address, address));
  let spend: { nullifier: bigint; amount: bigint; context: bigint } | undefined;

  for (const log of parseEventLogs({ abi: shieldedPoolAbi, logs: own })) {
    const at = {
      pool,
      block: Number(log.blockNumber),
      blockHash: log.blockHash,
      transaction: log.transactionHash,
    };
    const leafIndex = before.notes + rows.notes.length;
    const depositCount = before.deposits + rows.deposits.length;
    if (log.eventName === "Spent") {
      spend = { nullifier: log.args.nullifier, amount: log.args.amount, context: log.args.context };
    } else if (log.eventName === "NoteAdded") {
      requireSeen(Number(log.args.leafIndex) === leafIndex, `note ${leafIndex}`);
      rows.notes.push({
        ...at,
        ...spend,
        index: leafIndex,
        commitment: log.args.commitment,
        root: log.args.root,
      });
      spend = undefined;
    } else if (log.eventName === "Deposited") {
      const { depositIndex, ...deposit } = log.args;
      requireSeen(Number(depositIndex) === depositCount, `deposit ${depositCount}`);
      rows.deposits.push({ ...at, ...deposit, index: depositCount, leafIndex });
    } else if (log.eventName === "RequestPaid") {
      const deposit = rows.deposits.at(-1);
      if (deposit) deposit.quoteId = log.args.quoteId;
    } else if (log.eventName === "Exited") {
      rows.exits.push({ ...at, ...log.args, index: before.exits + rows.exits.length });
    } else if (log.eventName === "AssociationSet") {
      const { root, size } = log.args;
      requireSeen(size <= depositCount, `deposit ${depositCount}`);
      const within = (indexes: readonly bigint[]): number[] => indexes.filter((i) => i < size).map(Number);
      rows.associations.push({
        ...at,
        index: before.associations + rows.associations.length,
        root,
        size: Number(size),
        excluded: within(log.args.excluded),
        included: within(log.args.included),
      });
    }
  }

  const others = logs.filter((log) => !isAddressEqual(log.address, address));
  for (const log of parseEventLogs({ abi: payoutRouterAbi, logs: others, eventName: "Redeemed" })) {
    const at = {
      block: Number(log.blockNumber),
      logIndex: Number(log.logIndex),
      transaction: log.transactionHash,
    };
    rows.payouts.push({ pool, ...at, ...log.args });
  }
  return rows;
}

function requireSeen(isSeen: boolean, what: string): void {
  if (!isSeen) throw new MissedEventsError(`The node's logs of the shielded pool lack ${what}.`);
}

function chunks<T>(rows: T[]): T[][] {
  return Array.from({ length: Math.ceil(rows.length / ROWS_PER_INSERT) }, (_, i) =>
    rows.slice(i * ROWS_PER_INSERT, (i + 1) * ROWS_PER_INSERT),
  );
}

/** Whether each deposit that these changes name is excluded after the last of them. */
function exclusionsAfter(changes: Change[]): Map<number, boolean> {
  return new Map(
    changes.flatMap(({ excluded, included }) => [
      ...excluded.map((index) => [index, true] as const),
      ...included.map((index) => [index, false] as const),
    ]),
  );
}

async function associate(
  tx: Db,
  pool: string,
  oldSize: number,
  size: number,
  exclusions: Map<number, boolean>,
): Promise<void> {
  const { index, label, excluded } = shieldedDeposits;
  const ofPool = eq(shieldedDeposits.pool, pool);
  const named = sql`${index} = any(${sql.param([...exclusions.keys()])}::int[])`;
  if (exclusions.size > 0) {
    const out = [...exclusions.keys()].filter((i) => exclusions.get(i));
    await tx
      .update(shieldedDeposits)
      .set({ excluded: sql`${index} = any(${sql.param(out)}::int[])` })
      .where(and(ofPool, named));
  }
  const changed = await tx
    .select({ index, label, excluded })
    .from(shieldedDeposits)
    .where(and(ofPool, lt(index, size), or(gte(index, oldSize), named)));
  const leaves = new Map(changed.map((row) => [row.index, row.excluded ? NOT_APPROVED : row.label]));
  await writeLeaves(tx, associationTree(pool), size, leaves);
}
