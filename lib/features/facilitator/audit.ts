import { eq, sql } from "drizzle-orm";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import type { Db } from "@/lib/core/db/connect";
import { ledgerHolds } from "@/lib/core/ledger/tables";
import { authorizationKey, fulfils, type Rail } from "@/lib/core/rails/rail";
import { railSubmissions } from "@/lib/core/rails/tables";
import { relayerAttempts } from "@/lib/core/relayer/tables";
import { HOLD_STATE } from "./conclude-payments";
import { type PaymentRow, payments } from "./tables";

/** The authorizations on a network that the relayer sends for something other than a payment, by `authorizationKey`. */
export type OtherRecords = (db: Db, network: string) => Promise<string[]>;

export async function* auditPayments(
  { db, chains }: AuditContext,
  otherRecords: OtherRecords,
): AsyncIterable<Violation> {
  const sent = await db
    .select({ hash: sql<string>`${relayerAttempts.hash}` })
    .from(relayerAttempts)
    .unionAll(db.select({ hash: sql<string>`${railSubmissions.transaction}` }).from(railSubmissions));
  const sentByUs = new Set(sent.map(({ hash }) => hash));

  for (const { rail, uses, timestamp, height } of chains) {
    const rows = await db
      .select({ payment: payments, hold: ledgerHolds.state })
      .from(payments)
      .leftJoin(ledgerHolds, eq(ledgerHolds.id, payments.holdId))
      .where(eq(payments.network, rail.network.id));

    const recorded = new Set(await otherRecords(db, rail.network.id));
    for (const { payment, hold } of rows) {
      const { id, status } = payment;
      const use = uses.get(authorizationKey(payment));
      const paid = use !== undefined && fulfils(use, payment);
      if (status === (use?.callback?.failure ? "failed" : "settled")) recorded.add(authorizationKey(payment));

      if (
        !payment.via &&
        status === "settled" &&
        (payment.block ?? 0) <= height &&
        !(paid && use.transaction === payment.transaction)
      ) {
        yield { invariant: "transfers", detail: `${id} is settled, but the chain shows no such transfer` };
      }
      if (paid && (status === "failed" || status === "released")) {
        yield { invariant: "transfers", detail: `${id} is ${status}, but ${use.transaction} paid it` };
      }
      // An `upto` answer is given free if nothing was used, and a stream or a deferred one before it is charged.
      if (
        payment.deliveredAt &&
        payment.maxAmount === null &&
        !payment.deferred &&
        status !== "settled" &&
        status !== "settling"
      ) {
        yield { invariant: "responses", detail: `${id} bought a response, but is ${status}` };
      }
      if (hold !== HOLD_STATE[status])
        yield { invariant: "holds", detail: `${id} is ${status}, but its hold is ${hold}` };
      if (
        !payment.via &&
        hold === "open" &&
        payment.validBefore <= timestamp &&
        !(await rail.outlives?.(payment, height)) &&
        (use || !(await awaitsCallback(rail, payment)))
      ) {
        yield { invariant: "holds", detail: `${id} has expired, but its hold is still open` };
      }
    }

    for (const [key, use] of uses) {
      // This instance sends callbacks for everyone, so what counts is who sent the authorization.
      const transaction = use.callback ? use.callback.takenIn : use.transaction;
      if (transaction && sentByUs.has(transaction) && !recorded.has(key)) {
        yield {
          invariant: "transfers",
          detail: `${transaction} used an authorization that has no settled record (${key})`,
        };
      }
    }
  }
}

/** A confidential token that took an authorization in time ends it in a callback, however late that comes. */
async function awaitsCallback(rail: Rail, payment: PaymentRow): Promise<boolean> {
  if (payment.asset !== rail.network.confidentialToken?.address) return false;
  return (await rail.findUse(payment, payment.checkedBlock, 0)) !== "unused";
}
