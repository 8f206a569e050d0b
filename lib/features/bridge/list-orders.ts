import { and, desc, eq, max, type SQL, sql } from "drizzle-orm";
import type { Address } from "viem";
import { z } from "zod";
import { serviceKeys } from "@/lib/core/auth/tables";
import type { Core } from "@/lib/core/core";
import { beforeCursor, equalsIfGiven, type Page, pageQuery, toPage } from "@/lib/core/http/paging";
import { usdOf } from "@/lib/features/facilitator/list-payments";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import { swaps } from "@/lib/features/swaps/tables";
import { usdToJson } from "@/lib/protocol/money";
import { bridgeOrders, floatPayouts, type Order } from "./tables";
import type { BridgedPaymentView, BridgedStatus, BridgeUsageView } from "./views";

export const ordersQuery = pageQuery.extend({
  serviceKeyId: z.string().max(100).optional(),
  format: z.enum(["json", "csv"]).default("json"),
});

/** Bridged payments to the account, and those that one of its service keys sent through `/bridge/settle`. */
function ofAccount(account: Address): SQL {
  return sql`(${payments.seller} = ${account} or ${serviceKeys.account} = ${account})`;
}

/** Another account's key may have sent a payment to this one, and is not its to see. */
function ownKey(account: Address): SQL | undefined {
  return and(eq(serviceKeys.id, bridgeOrders.serviceKeyId), eq(serviceKeys.account, account));
}

export async function listOrders(
  { db }: Core,
  account: Address,
  query: z.output<typeof ordersQuery>,
): Promise<Page<BridgedPaymentView>> {
  const rows = await db
    .select({
      order: bridgeOrders,
      sale: payments,
      swap: swaps.state,
      serviceKeyId: serviceKeys.id,
      refund: floatPayouts.nonce,
    })
    .from(bridgeOrders)
    .innerJoin(payments, eq(payments.id, bridgeOrders.saleId))
    .leftJoin(serviceKeys, ownKey(account))
    .leftJoin(swaps, eq(swaps.requestId, bridgeOrders.requestId))
    .leftJoin(floatPayouts, and(eq(floatPayouts.key, bridgeOrders.key), eq(floatPayouts.kind, "refund")))
    .where(
      and(
        ofAccount(account),
        equalsIfGiven(serviceKeys.id, query.serviceKeyId),
        beforeCursor(bridgeOrders.id, query),
      ),
    )
    .orderBy(desc(bridgeOrders.id))
    .limit(query.limit + 1);
  const views = rows.map(({ order, sale, swap, serviceKeyId, refund }): BridgedPaymentView => ({
    id: order.id,
    status: statusOf(order, sale, refund !== null || swap === "cancelling" || swap === "refundable"),
    payer: order.payer,
    payTo: sale.payTo,
    source: {
      network: order.network,
      asset: order.asset,
      amount: String(order.amount),
      transaction: order.depositTransaction,
    },
    target: {
      network: sale.network,
      asset: sale.asset,
      amount: String(sale.amount),
      transaction: sale.transaction,
    },
    amountUsd: usdToJson(usdOf(sale)),
    feeUsd: usdToJson(order.feeUsd ?? 0n),
    byFloat: order.byFloat,
    requestId: order.requestId,
    refundTransaction: order.returnTransaction,
    serviceKeyId,
    createdAt: order.createdAt.toISOString(),
  }));
  return toPage(views, query);
}

function statusOf(order: Order, sale: PaymentRow, turnedBack: boolean): BridgedStatus {
  if (sale.status === "settled") return "delivered";
  if (order.returnBlock !== null) return "refunded";
  if (order.deposited === null) return sale.status === "settling" ? "paying" : "failed";
  return sale.status !== "settling" || turnedBack ? "refunding" : "swapping";
}

export async function readUsage({ db }: Core, account: Address): Promise<BridgeUsageView[]> {
  const delivered = sql`filter (where ${payments.status} = 'settled')`;
  const rows = await db
    .select({
      serviceKeyId: serviceKeys.id,
      label: serviceKeys.label,
      hint: serviceKeys.hint,
      delivered: sql`count(*) ${delivered}`.mapWith(Number),
      refunded: sql`count(${bridgeOrders.returnBlock})`.mapWith(Number),
      usd: sql`coalesce(sum(coalesce(${payments.usd}, to_usd(${payments.amount}, ${payments.decimals}))) ${delivered}, 0)`.mapWith(
        BigInt,
      ),
      fees: sql`coalesce(sum(${bridgeOrders.feeUsd}) ${delivered}, 0)`.mapWith(BigInt),
      lastAt: max(bridgeOrders.createdAt),
    })
    .from(bridgeOrders)
    .innerJoin(payments, eq(payments.id, bridgeOrders.saleId))
    .leftJoin(serviceKeys, ownKey(account))
    .where(ofAccount(account))
    .groupBy(serviceKeys.id)
    .orderBy(desc(max(bridgeOrders.createdAt)));
  return rows.map(({ label, hint, usd, fees, lastAt, ...counts }) => ({
    ...counts,
    label: label || (hint ?? "Hosted APIs"),
    deliveredUsd: usdToJson(usd),
    feesUsd: usdToJson(fees),
    lastUsedAt: lastAt?.toISOString() ?? "",
  }));
}

export const ORDER_COLUMNS: Record<string, (payment: BridgedPaymentView) => string | null> = {
  ...Object.fromEntries(
    (["id", "createdAt", "status", "payer", "payTo", "serviceKeyId", "refundTransaction"] as const).map(
      (name) => [name, (payment: BridgedPaymentView) => payment[name]],
    ),
  ),
  ...Object.fromEntries(
    (["source", "target"] as const).flatMap((leg) =>
      (["network", "asset", "amount", "transaction"] as const).map((name) => [
        `${leg}.${name}`,
        (payment: BridgedPaymentView) => payment[leg][name],
      ]),
    ),
  ),
};
