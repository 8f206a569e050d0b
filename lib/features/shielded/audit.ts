import { asc, eq, sql } from "drizzle-orm";
import { erc20Abi, parseEventLogs } from "viem";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import { heightRead } from "@/lib/core/chain/family";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Db } from "@/lib/core/db/connect";
import { readLogs } from "@/lib/core/watcher/read-logs";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { FEED_DEPTH, NOT_APPROVED } from "@/lib/protocol/shielded/feed";
import { commitmentOf } from "@/lib/protocol/shielded/note";
import { type Pool, poolsOf } from "./pools";
import { readStanding, type Standing } from "./standing";
import { shieldedDeposits, shieldedNotes } from "./tables";
import { associationTree, planNodes, plannedRoot, readLevels, stateTree, toWord, type Tree } from "./tree";

export async function* auditPools({ core, db }: AuditContext): AsyncIterable<Violation> {
  for (const pool of poolsOf(core)) {
    const name = `shieldedPool on ${pool.chain.network.id}`;
    const { pool: address, chain, token } = pool;
    const standing = await readStanding(db, pool);
    const [height, balance, owed, notes, associationRoot, isKnown] = await readContracts(chain, [
      heightRead(chain),
      { address: token.address, abi: erc20Abi, functionName: "balanceOf", args: [address] },
      { address, abi, functionName: "totalUnspent" },
      { address, abi, functionName: "noteCount" },
      { address, abi, functionName: "associationRoot" },
      { address, abi, functionName: "isKnownStateRoot", args: [standing.stateRoot] },
    ]);
    if (balance < owed) yield { invariant: "escrow", detail: `${name} holds ${balance} and owes ${owed}` };
    if (standing.block < 0) continue;

    const faults = await checkTrees(db, pool, standing);
    const since = await readSince(pool, standing.block, Number(height));
    const recorded = (await sumUnspent(db, pool)) + since.value;
    if (standing.notes > 0 && !isKnown) faults.push("our state root was never the chain's");
    if (standing.notes + since.notes !== Number(notes))
      faults.push(`we know of ${standing.notes + since.notes} notes, and the chain has ${notes}`);
    if (!since.associated && standing.associationRoot !== associationRoot)
      faults.push("our association root is not the chain's");
    if (recorded !== owed) faults.push(`our records leave ${recorded} unspent, and the chain ${owed}`);
    for (const fault of faults) yield { invariant: "shielded", detail: `${name}: ${fault}` };
  }
}

/** Builds both trees again from the rows. */
async function checkTrees(db: Db, { id }: Pool, standing: Standing): Promise<string[]> {
  const notes = await db
    .select({ commitment: shieldedNotes.commitment })
    .from(shieldedNotes)
    .where(eq(shieldedNotes.pool, id))
    .orderBy(asc(shieldedNotes.index));
  const deposits = await db
    .select()
    .from(shieldedDeposits)
    .where(eq(shieldedDeposits.pool, id))
    .orderBy(asc(shieldedDeposits.index));
  const commitments = notes.map(({ commitment }) => commitment);
  const labels = deposits
    .slice(0, standing.associationSize)
    .map((row) => (row.excluded ? NOT_APPROVED : row.label));
  return [
    ...deposits
      .filter((row) => commitmentOf(row.value, row.label, row.precommitment) !== commitments[row.leafIndex])
      .map(({ index }) => `deposit ${index} does not hash to its note`),
    ...(await checkTree(db, "state", stateTree(id), commitments, standing.stateRoot)),
    ...(await checkTree(db, "association", associationTree(id), labels, standing.associationRoot)),
  ];
}

async function checkTree(
  db: Db,
  name: string,
  tree: Tree,
  leaves: bigint[],
  posted: bigint,
): Promise<string[]> {
  const nodes = await planNodes(db, tree, leaves.length, new Map(leaves.entries()));
  if (plannedRoot(nodes) !== posted)
    return [`our ${name} leaves do not hash to the root that the chain logged`];
  const stored = await readLevels(
    db,
    tree,
    { from: 0, below: FEED_DEPTH + 1 },
    { first: 0, count: 2 ** FEED_DEPTH },
  );
  const isSame = stored.equals(Buffer.concat(nodes.map(({ hash }) => toWord(hash))));
  return isSame ? [] : [`a stored node of the ${name} tree is wrong`];
}

async function sumUnspent(db: Db, { id }: Pool): Promise<bigint> {
  const { rows } = await db.execute<{ unspent: string }>(sql`select
    (select coalesce(sum(value), 0) from shielded_deposits where pool = ${id})
    - (select coalesce(sum(amount), 0) from shielded_notes where pool = ${id})
    - (select coalesce(sum(value), 0) from shielded_exits where pool = ${id}) as unspent`);
  return BigInt(rows[0]?.unspent ?? 0);
}

/** What the pool has done since the snapshot. */
async function readSince(
  { chain, pool }: Pool,
  block: number,
  height: number,
): Promise<{ value: bigint; notes: number; associated: boolean }> {
  const since = { value: 0n, notes: 0, associated: false };
  const logs = await readLogs(chain, { address: [pool], topics: [] }, block + 1, height);
  for (const log of parseEventLogs({ abi, logs })) {
    if (log.eventName === "Deposited") since.value += log.args.value;
    if (log.eventName === "Spent") since.value -= log.args.amount;
    if (log.eventName === "Exited") since.value -= log.args.value;
    if (log.eventName === "NoteAdded") since.notes++;
    if (log.eventName === "AssociationSet") since.associated = true;
  }
  return since;
}
