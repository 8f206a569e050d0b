import { and, eq, type SQL, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import type { Approval } from "@/lib/protocol/shielded/api";
import { type Deposit, shieldedDecisions as decisions, shieldedDeposits as deposits } from "./tables";

/** Joins a deposit to its decision. */
export const decisionOfDeposit = and(
  eq(decisions.pool, deposits.pool),
  eq(decisions.index, deposits.index),
  eq(decisions.precommitment, deposits.precommitment),
  eq(decisions.depositor, deposits.depositor),
  eq(decisions.value, deposits.value),
);

/** Of a deposit joined to its decision. One that the set has merely passed over is still `pending`. */
export const approvalOfDeposit = sql<Approval>`case
  when not ${deposits.excluded} and ${deposits.index} < (
    select a.size from shielded_associations a where a.pool = ${deposits.pool} order by a.index desc limit 1
  ) then 'approved'
  when not ${decisions.approved} then 'excluded'
  else 'pending' end`;

export type Judged = Deposit & { approval: Approval; decision: boolean | null };

export async function readDeposits(
  db: Db,
  which: SQL | undefined,
  order: SQL = sql`${deposits.index}`,
  limit = 10_000,
): Promise<Judged[]> {
  const rows = await db
    .select({ deposit: deposits, approval: approvalOfDeposit, decision: decisions.approved })
    .from(deposits)
    .leftJoin(decisions, decisionOfDeposit)
    .where(which)
    .orderBy(order)
    .limit(limit);
  return rows.map(({ deposit, approval, decision }) => Object.assign(deposit, { approval, decision }));
}
