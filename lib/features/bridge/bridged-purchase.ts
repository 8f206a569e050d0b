import { and, eq, isNull, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Authorization, Rail, Terms, Verified } from "@/lib/core/rails/rail";
import { isOwed, type Purchase } from "@/lib/features/facilitator/find-payment";
import type { Sale } from "@/lib/features/facilitator/read-sale";
import { payments } from "@/lib/features/facilitator/tables";
import { findRail } from "@/lib/core/rails/find-rail";
import { type BridgeNetwork, floatKey, orderKey, type Source, saleNonce } from "./bridges";
import { verifyForFloat } from "./float/take-order";
import { readMarket } from "./market";
import { placeOrder } from "./place-order";
import { honourQuote, type Quote, type Wanted } from "./quote";
import { bridgeOrders, floatPayouts } from "./tables";

/**
 * Dresses a payment to the bridge as one in the seller's own token, so that it is claimed, settled and delivered once
 * by the same code as any other.
 */
export async function toBridgedPurchase(
  core: Core,
  source: Source,
  signed: Authorization,
  sale: Sale & { sponsor?: string },
): Promise<Purchase> {
  const byFloat = "byFloat" in source;
  const key = (byFloat ? floatKey : orderKey)(source.rail.network.id, signed);
  const purchaseAt = (rail: Rail, terms: Terms): Purchase => {
    const from = { rail: source.rail, token: signed.token };
    const wanted = { from, to: { rail, token: terms.token }, amountOut: terms.amount };
    const verify = async (): Promise<Verified> => {
      const { verified, quote } = byFloat
        ? await verifyForFloat(core, { key, signed, wanted, purchase })
        : await verifyForSolver(core, source, signed, wanted);
      const order = { key, byFloat, rail: source.rail, signed, verified, quote, sale };
      return {
        ...verified,
        usd: quote.usd,
        submit: (tx, saleId, sending) => placeOrder(tx, saleId, { ...order, sending }),
      };
    };
    const purchase: Purchase = {
      ...sale.goods,
      rail,
      via: "bridge",
      sponsor: sale.sponsor ?? sale.serviceKeyId,
      sentOn: source.rail,
      authorization: {
        ...terms,
        asset: terms.token.address,
        payer: signed.payer,
        nonce: saleNonce(key),
        validBefore: signed.validBefore,
        fingerprint: signed.fingerprint,
        unaddressed: signed.unaddressed ?? key,
        verify,
      },
    };
    return purchase;
  };

  // One that has been paid and not served keeps the terms it was paid at, whatever the price is today.
  for (const row of await core.db
    .select()
    .from(payments)
    .where(eq(payments.nonce, saleNonce(key)))) {
    const rail = findRail(core, row.network);
    const token = rail?.findToken(row.asset);
    const earlier =
      rail &&
      token &&
      sale.goods.scope !== "facilitator" &&
      purchaseAt(rail, { token, payTo: row.payTo, amount: row.amount });
    if (earlier && isOwed(row, earlier)) return earlier;
  }
  return purchaseAt(sale.price.rail, sale.price.terms);
}

async function verifyForSolver(
  core: Core,
  source: BridgeNetwork,
  signed: Authorization,
  wanted: Wanted,
): Promise<{ verified: Verified; quote: Quote }> {
  const [verified, market, promised] = await Promise.all([
    signed.verify(),
    readMarket(core, source),
    readPromised(core, wanted.to),
  ]);
  return { verified, quote: honourQuote(core, market, { ...wanted, promised }, signed.amount) };
}

/** What sales under way will need of this token and no solver has seen yet. */
async function readPromised({ db }: Core, { rail, token }: Wanted["to"]): Promise<bigint> {
  const [row] = await db
    .select({ amount: sql`coalesce(sum(${payments.amount}), 0)`.mapWith(BigInt) })
    .from(payments)
    .leftJoin(bridgeOrders, eq(bridgeOrders.saleId, payments.id))
    .leftJoin(floatPayouts, eq(floatPayouts.saleId, payments.id))
    .where(
      and(
        eq(payments.network, rail.network.id),
        sql`${payments.status} in ('claimed', 'settling')`,
        eq(payments.via, "bridge"),
        eq(payments.asset, token.address),
        isNull(bridgeOrders.requestId),
        isNull(floatPayouts.id),
      ),
    );
  return row?.amount ?? 0n;
}
