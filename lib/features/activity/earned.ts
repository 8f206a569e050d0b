import { and, desc, eq, inArray } from "drizzle-orm";
import { equalsIfGiven } from "@/lib/core/http/paging";
import { PAYMENT_STATUSES, usdOf } from "@/lib/features/facilitator/list-payments";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import type { PaymentStatus } from "@/lib/features/facilitator/views";
import { apis } from "@/lib/features/paywall/tables";
import { commonConditions, type Source, step } from "./entry";
import type { ActivityStatus, StepView } from "./views";

const STATUS: Record<PaymentStatus, ActivityStatus> = {
  claimed: "pending",
  settling: "pending",
  settled: "settled",
  failed: "failed",
  released: "not_charged",
};

/** Payments to the account: through its paywalls, and through the facilitator with its service keys. */
export const earned: Source = async (db, filter) => {
  const rows = await db
    .select({ payment: payments, apiName: apis.name })
    .from(payments)
    .leftJoin(apis, eq(apis.id, payments.scope))
    .where(
      and(
        eq(payments.seller, filter.account),
        equalsIfGiven(payments.scope, filter.source),
        filter.status &&
          inArray(
            payments.status,
            PAYMENT_STATUSES.filter((status) => STATUS[status] === filter.status),
          ),
        commonConditions({ ...payments, idKind: "pay", counterparty: payments.payer }, filter),
      ),
    )
    .orderBy(desc(payments.id))
    .limit(filter.limit);

  return rows.map(({ payment, apiName }) => {
    const { id, amount, network, transaction, reason, createdAt } = payment;
    return {
      id,
      kind: "earned",
      status: STATUS[payment.status],
      description: payment.resource || "Payment through the facilitator",
      source: apiName ?? "Facilitator",
      sourceId: payment.scope,
      counterparty: payment.payer,
      amount,
      usd: usdOf(payment),
      network,
      transaction,
      reason,
      createdAt,
      steps: () => stepsOf(payment),
    };
  });
};

function stepsOf({
  status,
  reason,
  block,
  createdAt,
  submittedAt,
  settledAt,
  deliveredAt,
}: PaymentRow): StepView[] {
  const steps = [
    step("Payment verified and claimed", createdAt, "The signature and the payer's balance were checked."),
  ];
  if (submittedAt) steps.push(step("Sent to the chain", submittedAt));
  if (status === "claimed") return [...steps, step("Waiting for the origin", null, null, "waiting")];
  if (status === "settling") return [...steps, step("Waiting for the chain", null, null, "waiting")];
  if (reason === "nothing_used")
    return [...steps, step("Not charged", deliveredAt, "The origin answered, and the call used nothing.")];
  if (status === "released")
    return [
      ...steps,
      step("Not charged", null, "The origin gave no answer below 400, or the buyer left first.", "failed"),
    ];
  if (status === "failed") return [...steps, step("Refused by the chain", null, reason, "failed")];
  return [
    ...steps,
    step("Settled", settledAt, `In block ${block}.`),
    deliveredAt
      ? step("Answer sent", deliveredAt)
      : step("Answer not sent yet", null, "The buyer can present this payment again.", "waiting"),
  ];
}
