import { and, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import type { Line } from "@/lib/core/ledger/ledger";
import type { Authorization, AuthorizationId, Rail } from "@/lib/core/rails/rail";
import { type PaymentRow, payments } from "./tables";

/** What a payment is presented for. */
export type Goods = { seller: string | null; scope: string; resource: string };

export type Purchase = Goods & {
  rail: Rail;
  authorization: Authorization;
  via?: "bridge";
  usd?: bigint;
  /** The service key or account whose gas budget pays, if not the seller. */
  sponsor?: string;
  /** Its seller may have served it already, on the word of `/verify`. */
  afterVerify?: true;
  /** Something else has earned its gas, so the minimum payment does not apply. */
  anySize?: true;
  /** Where its transfer is sent, if not on `rail`. */
  sentOn?: Rail;
  /** What an `upto` payment is to be charged, where that is known from the start. */
  charge?: bigint;
  /** What else claiming it takes, in the same transaction. */
  alongside?: (tx: Db, claim: { paymentId: string; holdId: string }) => Promise<Line[]>;
};

export async function findPayment(
  { db }: Core,
  { rail, authorization }: { rail: Rail; authorization: AuthorizationId },
): Promise<PaymentRow | undefined> {
  const [row] = await db
    .select()
    .from(payments)
    .where(
      and(
        eq(payments.nonce, authorization.nonce),
        eq(payments.payer, authorization.payer),
        eq(payments.asset, authorization.asset),
        eq(payments.network, rail.network.id),
      ),
    );
  return row;
}

/** Whether the buyer has been, or may yet be, charged for this very purchase and has had nothing for it. */
export function isOwed(row: PaymentRow, { authorization, seller, scope, resource }: Purchase): boolean {
  return (
    (row.status === "settling" || row.status === "settled") &&
    row.deliveredAt === null &&
    row.payer === authorization.payer &&
    row.fingerprint === authorization.fingerprint &&
    row.payTo === authorization.payTo &&
    (row.maxAmount ?? row.amount) === authorization.amount &&
    row.seller === seller &&
    row.scope === scope &&
    row.resource === resource
  );
}

/** Whether an authorization has been, or may yet be, charged for. */
export function isTaken(row: PaymentRow | undefined): row is PaymentRow {
  return (
    row !== undefined && (row.deliveredAt !== null || (row.status !== "released" && row.status !== "failed"))
  );
}
