import { and, count, desc, eq, gt, isNull, or, type SQL, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { beforeCursor, equalsIfGiven, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { payments } from "@/lib/features/facilitator/tables";
import { passes } from "./tables";
import type { PassView } from "./views";

export type Holder = { scope: string; plan: string; wallet: string };
export type NewPass = Omit<typeof passes.$inferInsert, "id" | "callsUsed" | "createdAt">;
export type UsedPass = Pick<PassView, "id" | "callsLeft" | "expiresAt">;

const boughtWith = and(eq(payments.id, passes.paymentId), eq(payments.holdId, passes.reference));
const paidFor = or(isNull(passes.paymentId), eq(payments.status, "settled"));
const expiresAt =
  sql`coalesce(${payments.settledAt}, ${passes.createdAt}) + make_interval(secs => ${passes.seconds})`.mapWith(
    passes.createdAt,
  ) as SQL<Date | null>;
const active = sql<boolean>`coalesce(${passes.callsUsed} < ${passes.calls}, true) and coalesce(${expiresAt} > now(), true)`;

function heldBy({ scope, plan, wallet }: Holder): SQL | undefined {
  return and(eq(passes.scope, scope), eq(passes.plan, plan), eq(passes.wallet, wallet), paidFor);
}

/** Safe to repeat. The call that paid counts as the pass's first. */
export async function addPass(db: Db, pass: NewPass): Promise<void> {
  await db
    .insert(passes)
    .values({ id: newId("pass"), ...pass })
    .onConflictDoNothing();
}

/** How many passes a wallet has ever paid for. */
export async function countPasses({ db }: Core, holder: Holder): Promise<number> {
  const [row] = await db
    .select({ passes: count() })
    .from(passes)
    .leftJoin(payments, boughtWith)
    .where(heldBy(holder));
  return row?.passes ?? 0;
}

/** Counts one call against the wallet's oldest pass that still has room. */
export function spendPassCall({ db }: Core, holder: Holder): Promise<UsedPass | undefined> {
  return transact(db, async (tx) => {
    const [pass] = await tx
      .select({ id: passes.id, calls: passes.calls, used: passes.callsUsed, expiresAt })
      .from(passes)
      .leftJoin(payments, boughtWith)
      .where(and(heldBy(holder), active))
      .orderBy(passes.id)
      .limit(1)
      .for("update", { of: passes });
    if (!pass) return undefined;
    const { id, calls, used } = pass;
    await tx
      .update(passes)
      .set({ callsUsed: used + 1 })
      .where(eq(passes.id, id));
    return {
      id,
      callsLeft: calls === null ? null : calls - used - 1,
      expiresAt: pass.expiresAt?.toISOString() ?? null,
    };
  });
}

/** Gives whether the account has such a pass with a call to give back. */
export async function giveBackPassCall({ db }: Core, account: string, id: string): Promise<boolean> {
  const { rowCount } = await db
    .update(passes)
    .set({ callsUsed: sql`${passes.callsUsed} - 1` })
    .where(and(eq(passes.id, id), eq(passes.account, account), gt(passes.callsUsed, 0)));
  return rowCount === 1;
}

export async function listPasses(
  { db }: Core,
  account: string,
  page: PageQuery & { apiId?: string },
): Promise<Page<PassView>> {
  const rows = await db
    .select({ pass: passes, expiresAt, active })
    .from(passes)
    .leftJoin(payments, boughtWith)
    .where(
      and(
        eq(passes.account, account),
        equalsIfGiven(passes.scope, page.apiId),
        paidFor,
        beforeCursor(passes.id, page),
      ),
    )
    .orderBy(desc(passes.id))
    .limit(page.limit + 1);
  const views = rows.map(({ pass: { id, scope, plan, wallet, calls, callsUsed, createdAt }, ...state }) => ({
    id,
    apiId: scope === account ? null : scope,
    plan,
    wallet,
    callsUsed,
    callsLeft: calls === null ? null : calls - callsUsed,
    expiresAt: state.expiresAt?.toISOString() ?? null,
    active: state.active,
    createdAt: createdAt.toISOString(),
  }));
  return toPage(views, page);
}
