import { sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { moveHolds, shareOf } from "@/lib/core/ledger/ledger";
import { fulfils, type Use } from "@/lib/core/rails/rail";
import { announce, type Event } from "@/lib/features/webhooks/announce";
import { toPaymentView } from "./list-payments";
import type { PaymentRow } from "./tables";

export type Outcome = { payment: PaymentRow } & (
  | { status: "settled"; transaction: string; block: number; reason?: never }
  | { status: "failed" | "released"; reason: string; transaction?: never; block?: never }
  /** A reorg took its transfer off the chain. */
  | { status: "settling"; reason?: never; transaction?: never; block?: never }
);

export const HOLD_STATE = {
  claimed: "open",
  settled: "captured",
  failed: "released",
  released: "released",
  settling: "open",
} as const;

/** Whoever sent the transaction, a payment is settled if and only if the chain shows its transfer. */
export function outcomeOfUse(payment: PaymentRow, use: Use): Outcome {
  return fulfils(use, payment)
    ? { payment, status: "settled", transaction: use.transaction, block: use.block }
    : {
        payment,
        status: "failed",
        reason: use.callback?.failure ?? (use.opaque ? "used_elsewhere" : "cancelled"),
      };
}

/** Moves payments, which the transaction has locked, together with their holds. */
export async function concludePayments(tx: Db, outcomes: Outcome[]): Promise<void> {
  if (outcomes.length === 0) return;
  const changes = outcomes.map(({ payment, ...change }) => ({ id: payment.id, ...change }));
  await tx.execute(sql`
    update payments p
    set status = c.status, reason = c.reason, transaction = c.transaction, block = c.block,
      settled_at = case when c.status = 'settled' then coalesce(p.settled_at, now()) else p.settled_at end
    from jsonb_to_recordset(${JSON.stringify(changes)}::jsonb) c(id text, status text, reason text, transaction text, block bigint)
    where p.id = c.id and p.id = any(${sql.param(changes.map(({ id }) => id))})`);
  await announcePayments(tx, outcomes);
  await moveHolds(
    tx,
    outcomes.map(({ payment, status, block }) => ({
      id: payment.holdId,
      state: HOLD_STATE[status],
      block,
      share: shareOf(payment),
    })),
  );
}

export function announcePayments(tx: Db, outcomes: Outcome[]): Promise<void> {
  return announce(tx, outcomes.flatMap(toEvent));
}

function toEvent({ payment, status, transaction, reason }: Outcome): Event[] {
  if (!payment.seller || (status !== "settled" && status !== "failed")) return [];
  const { settledAt: _settledAt, ...view } = toPaymentView(payment);
  const apiId = payment.scope === "facilitator" ? null : payment.scope;
  const data = {
    role: "seller",
    apiId,
    ...view,
    status,
    transaction: transaction ?? null,
    reason: reason ?? null,
  };
  return [{ account: payment.seller, type: `payment.${status}`, occurrence: payment.id, data }];
}
