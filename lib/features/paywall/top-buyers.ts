import { and, count, desc, eq, max, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { payments } from "@/lib/features/facilitator/tables";
import { usdToJson } from "@/lib/protocol/money";
import type { BuyerView } from "./views";

export async function topBuyers({ db }: Core, apiId: string, limit: number): Promise<BuyerView[]> {
  const spent = sql`sum(to_usd(${payments.amount}, ${payments.decimals}))`.mapWith(BigInt);
  const rows = await db
    .select({ payer: payments.payer, payments: count(), spent, lastPaidAt: max(payments.createdAt) })
    .from(payments)
    .where(and(eq(payments.scope, apiId), eq(payments.status, "settled")))
    .groupBy(payments.payer)
    .orderBy(desc(spent), payments.payer)
    .limit(limit);
  return rows.map(({ spent: usd, lastPaidAt, ...buyer }) => ({
    ...buyer,
    spentUsd: usdToJson(usd),
    lastPaidAt: lastPaidAt?.toISOString() ?? "",
  }));
}
