import { and, eq, gte, lt, max } from "drizzle-orm";
import { encodeFunctionData } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { runErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { NOT_APPROVED } from "@/lib/protocol/shielded/feed";
import { decisionOfDeposit, readDeposits } from "./approval";
import { recheckAssociation } from "./follow-pool";
import { type Pool, poolSignal } from "./pools";
import { inSnapshot, type Standing } from "./standing";
import { shieldedDecisions as decisions, shieldedDeposits as deposits } from "./tables";
import { associationTree, planNodes, plannedRoot } from "./tree";

const POLL_MS = 2000;
/** With as many new deposits, this keeps a call well under nodes' 128 KiB limit. */
const CHANGES_AT_ONCE = 1000;
const GAS = { perCall: 300_000, perIndex: 2000 };

export type AssociationChange = {
  size: number;
  leaves: Map<number, bigint>;
  excluded: number[];
  included: number[];
  /** A deposit that was approved is no longer, so no earlier root may stay valid. */
  revoke: boolean;
};

/** Keeps the association set on chain as the policy and the admins' decisions would have it. */
export function postAssociation(core: Core, pool: Pool): void {
  const name = `shielded association ${pool.chain.network.id}`;
  const loop = startLoop(core.log, name, POLL_MS, async () => {
    const due = await inSnapshot(pool.chain.db, pool, async (tx, standing) => {
      const change = standing.current ? await nextChange(tx, pool.id, standing) : undefined;
      return change && { standing, change };
    });
    if (!due) return;
    const errand = `associate ${pool.pool} ${due.standing.associations}`;
    await runErrands(pool, [{ name: errand, prepare: () => prepare(pool, due.standing, due.change) }]);
  });
  core.signals.on(poolSignal(pool), loop.wake);
  core.loops.set(name, loop);
}

/**
 * The policy speaks only for deposits that the set has not reached. One that is left out on chain stays out until
 * an admin approves it, so a database restored from before an exclusion does not undo it.
 */
export async function nextChange(
  db: Db,
  pool: string,
  { policy, deposits: count, associationSize: reached }: Standing,
): Promise<AssociationChange | undefined> {
  const ofPool = eq(deposits.pool, pool);
  const automatic = policy === "automatic";
  const overruled = await db
    .select({
      index: deposits.index,
      label: deposits.label,
      excluded: deposits.excluded,
      decision: decisions.approved,
    })
    .from(decisions)
    .innerJoin(deposits, decisionOfDeposit)
    .where(and(ofPool, lt(deposits.index, reached), eq(decisions.approved, deposits.excluded)))
    .limit(CHANGES_AT_ONCE);
  const wanted = automatic ? count : await lastApproved(db, pool, reached);
  const size = Math.min(wanted, reached + CHANGES_AT_ONCE);
  if (overruled.length === 0 && size === reached) return undefined;

  const fresh = await readDeposits(db, and(ofPool, gte(deposits.index, reached), lt(deposits.index, size)));
  const change: AssociationChange = { size, leaves: new Map(), excluded: [], included: [], revoke: false };
  for (const { index, label, excluded, decision } of [...overruled, ...fresh]) {
    const approved = decision ?? automatic;
    change.leaves.set(index, approved ? label : NOT_APPROVED);
    if (approved === excluded) change[approved ? "included" : "excluded"].push(index);
    if (!approved && index < reached) change.revoke = true;
  }
  return change;
}

/** The size that takes in the last deposit that an admin has approved. */
async function lastApproved(db: Db, pool: string, reached: number): Promise<number> {
  const [row] = await db
    .select({ index: max(deposits.index) })
    .from(deposits)
    .innerJoin(decisions, decisionOfDeposit)
    .where(and(eq(deposits.pool, pool), gte(deposits.index, reached), eq(decisions.approved, true)));
  return Math.max(reached, (row?.index ?? -1) + 1);
}

async function prepare(
  pool: Pool,
  planned: Standing,
  { size, leaves, excluded, included, revoke }: AssociationChange,
): Promise<CallRequest | undefined> {
  const { chain, relayer, pool: address } = pool;
  const [curator, posted] = await readContracts(chain, [
    { address, abi, functionName: "curator" },
    { address, abi, functionName: "associationRoot" },
  ]);
  // The lists are changes to the set that the tables hold, so they must wait until that is the chain's.
  if (posted !== planned.associationRoot) return recheckAssociation(pool).then(() => undefined);
  if (curator !== relayer.address) return undefined;
  const root = await inSnapshot(chain.db, pool, async (tx, { associations, associationRoot }) =>
    associations === planned.associations && associationRoot === posted
      ? plannedRoot(await planNodes(tx, associationTree(pool.id), size, leaves))
      : undefined,
  );
  if (root === undefined) return undefined;
  const args = [root, BigInt(size), excluded.map(BigInt), included.map(BigInt), revoke] as const;
  return {
    to: address,
    data: encodeFunctionData({ abi, functionName: "setAssociation", args }),
    gas: BigInt(GAS.perCall + GAS.perIndex * (excluded.length + included.length)),
  };
}
