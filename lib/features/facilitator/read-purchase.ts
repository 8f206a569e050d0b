import { and, eq, isNull, like } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { findPriceToken, findRail } from "@/lib/core/rails/find-rail";
import type { Rail } from "@/lib/core/rails/rail";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { type Goods, isOwed, type Purchase } from "./find-payment";
import { type Price, readAuthorization } from "./read-authorization";
import { type PaymentRow, payments } from "./tables";

/** Reads a payment against today's price, or against the one it was charged at if it is still owed its answer. */
export async function readPurchase(
  core: Core,
  payment: Payment,
  price: Price,
  goods: Goods,
): Promise<Purchase> {
  try {
    return { ...goods, rail: price.rail, authorization: readAuthorization(core, payment, price) };
  } catch (error) {
    const owed =
      error instanceof PaymentRefusedError && !error.malformed && (await findOwed(core, payment, goods));
    if (!owed) throw error;
    return owed;
  }
}

async function findOwed(core: Core, payment: Payment, goods: Goods): Promise<Purchase | undefined> {
  const rail = findRail(core, payment.network);
  if (!rail || !["exact", "upto"].includes(payment.scheme)) return undefined;
  const { nonce, payer } = rail.peek(payment.payload);
  const rows = await core.db
    .select()
    .from(payments)
    .where(
      and(
        nonce.endsWith(":")
          ? and(eq(payments.payer, payer), like(payments.nonce, `${nonce}%`))
          : eq(payments.nonce, nonce),
        eq(payments.network, rail.network.id),
        eq(payments.scope, goods.scope),
        isNull(payments.deliveredAt),
      ),
    );
  return rows.map((row) => asOwed(rail, row, payment, goods)).find(Boolean);
}

function asOwed(rail: Rail, row: PaymentRow, payment: Payment, goods: Goods): Purchase | undefined {
  const token = findPriceToken(rail, row.asset);
  if (!token) return undefined;
  try {
    const purchase = {
      ...goods,
      rail,
      authorization: rail.readPayment(payment.payload, {
        token,
        payTo: row.payTo,
        amount: row.maxAmount ?? row.amount,
        upto: row.maxAmount === null ? undefined : { facilitator: rail.signers[0] ?? "" },
      }),
    };
    return isOwed(row, purchase) ? purchase : undefined;
  } catch (error) {
    // Another payer can have used the same nonce on other terms.
    if (error instanceof PaymentRefusedError) return undefined;
    throw error;
  }
}
