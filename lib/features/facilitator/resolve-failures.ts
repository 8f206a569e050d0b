import { and, eq } from "drizzle-orm";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import type { Failure, Rail } from "@/lib/core/rails/rail";
import { concludePayments, type Outcome, outcomeOfUse } from "./conclude-payments";
import { type PaymentRow, payments } from "./tables";

/** Ends payments whose transaction failed. That alone proves nothing: someone else may have sent the authorization first. */
export function resolveFailures(core: Core, rail: Rail): void {
  const { db } = core.background;

  const resolve = async (id: string, submissionId: string, failure: Failure): Promise<void> => {
    const unchanged = and(
      eq(payments.id, id),
      eq(payments.status, "settling"),
      eq(payments.submissionId, submissionId),
    );
    const [payment] = await db.select().from(payments).where(unchanged);
    const outcome = payment && (await judge(rail, payment, failure));
    if (!outcome) return;
    await transact(db, async (tx) => {
      if ((await tx.select().from(payments).where(unchanged).for("update")).length === 0) return;
      await concludePayments(tx, [outcome]);
      core.signals.raise(rail.signals.confirmed, tx);
    });
  };

  const name = `settlements ${rail.network.id}`;
  const loop = startLoop(core.log, name, 5000, async () => {
    const settling = await db
      .select({ id: payments.id, submissionId: payments.submissionId })
      .from(payments)
      .where(and(eq(payments.network, rail.network.id), eq(payments.status, "settling")));
    if (settling.length === 0) return;
    const paymentOf = new Map(settling.map(({ id, submissionId }) => [submissionId ?? "", id]));
    for (const { id, failure } of await rail.submissions(db, [...paymentOf.keys()])) {
      if (failure) await resolve(paymentOf.get(id) ?? "", id, failure);
    }
  });
  core.signals.on(rail.signals.submissions, loop.wake);
  core.loops.set(name, loop);
}

async function judge(rail: Rail, payment: PaymentRow, failure: Failure): Promise<Outcome | undefined> {
  const use = await rail.findUse(payment, payment.checkedBlock, failure.block);
  if (use === "unconfirmed") return undefined;
  if (use !== "unused") return outcomeOfUse(payment, use);
  const token = rail.findToken(payment.asset);
  const funds = token && (await rail.balance(token, payment.payer));
  return {
    payment,
    status: "failed",
    reason: funds && funds.balance < payment.amount ? "insufficient_funds" : failure.reason,
  };
}
