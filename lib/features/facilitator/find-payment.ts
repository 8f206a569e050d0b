import { and, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Authorization, Rail } from "@/lib/core/rails/rail";
import { type PaymentRow, payments } from "./tables";

/** What a payment is presented for. */
export type Goods = { seller: string | null; scope: string; resource: string };

export type Purchase = Goods & { rail: Rail; authorization: Authorization; via?: "bridge"; usd?: bigint };

export async function findPayment(
  { db }: Core,
  { rail, authorization }: Purchase,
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
    row.amount === authorization.amount &&
    row.seller === seller &&
    row.scope === scope &&
    row.resource === resource
  );
}
