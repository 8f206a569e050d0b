import { and, desc, eq, inArray, isNull, lt, sql } from "drizzle-orm";
import { zeroAddress } from "viem";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { notFound } from "@/lib/core/http/errors";
import type { Approval, ApprovalPolicy, DepositListView, DepositView } from "@/lib/protocol/shielded/api";
import { approvalOfDeposit, type Judged, readDeposits } from "./approval";
import { amountView, type Pool, poolSignal } from "./pools";
import { requireCurrent } from "./standing";
import {
  shieldedDecisions as decisions,
  shieldedDeposits as deposits,
  shieldedExits,
  shieldedPools,
} from "./tables";

const DECISIONS_AT_ONCE = 1000;

export async function listDeposits(
  { db }: Core,
  pool: Pool,
  { limit, cursor, approval }: { limit: number; cursor?: number; approval?: Approval },
): Promise<DepositListView> {
  const which = and(
    eq(deposits.pool, pool.id),
    cursor === undefined ? undefined : lt(deposits.index, cursor),
    approval && sql`${approvalOfDeposit} = ${approval}`,
  );
  const rows = await readDeposits(db, which, desc(deposits.index), limit + 1);
  const shown = await toViews(db, pool, rows.slice(0, limit));
  return { deposits: shown, nextCursor: rows.length > limit ? String(shown.at(-1)?.index) : null };
}

export async function decideDeposit(
  { db, signals }: Core,
  pool: Pool,
  index: string,
  approved: boolean,
): Promise<DepositView> {
  if (!/^\d{1,9}$/.test(index)) throw notFound("deposit");
  const which = and(eq(deposits.pool, pool.id), eq(deposits.index, Number(index)));
  const [deposit] = await readDeposits(db, which);
  if (!deposit) throw notFound("deposit");
  await decide(db, [deposit], approved);
  signals.raise(poolSignal(pool), db);
  const [view] = await toViews(db, pool, await readDeposits(db, which));
  if (!view) throw notFound("deposit");
  return view;
}

/** Going back to `automatic` also approves the deposits that were passed over while they waited. */
export async function setPolicy(core: Core, pool: Pool, policy: ApprovalPolicy): Promise<void> {
  const before = await requireCurrent(core, pool);
  await transact(core.db, async (tx) => {
    await tx.update(shieldedPools).set({ policy }).where(eq(shieldedPools.id, pool.id));
    core.signals.raise(poolSignal(pool), tx);
    if (policy !== "automatic" || before.policy === policy) return;
    const waiting = and(
      eq(deposits.pool, pool.id),
      sql`${approvalOfDeposit} = 'pending'`,
      isNull(decisions.approved),
    );
    for (let some; (some = await readDeposits(tx, waiting, undefined, DECISIONS_AT_ONCE)).length > 0;)
      await decide(tx, some, true);
  });
}

async function decide(db: Db, rows: Judged[], approved: boolean): Promise<void> {
  await db
    .insert(decisions)
    .values(
      rows.map(({ pool, index, precommitment, depositor, value }) => ({
        pool,
        index,
        precommitment,
        depositor,
        value,
        approved,
      })),
    )
    .onConflictDoUpdate({
      target: [decisions.pool, decisions.index],
      set: {
        precommitment: sql`excluded.precommitment`,
        depositor: sql`excluded.depositor`,
        value: sql`excluded.value`,
        approved,
      },
    });
}

async function toViews(db: Db, pool: Pool, rows: Judged[]): Promise<DepositView[]> {
  const labels = rows.map(({ label }) => label);
  const exits = await db
    .select({ label: shieldedExits.label })
    .from(shieldedExits)
    .where(and(eq(shieldedExits.pool, pool.id), inArray(shieldedExits.label, labels)));
  const exited = new Set(exits.map(({ label }) => label));
  return rows.map(({ index, depositor, value, approval, decision, label, block, transaction }) => {
    const { amount, amountUsd } = amountView(pool, value);
    return {
      index,
      depositor: depositor === zeroAddress ? null : depositor,
      amount,
      amountUsd,
      approval,
      decision: decision === null ? null : decision ? "approved" : "excluded",
      exited: exited.has(label),
      block,
      transaction,
    };
  });
}
