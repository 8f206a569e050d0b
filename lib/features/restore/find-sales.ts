import { and, eq, isNotNull, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { authorizationKey, type Rail, type Use } from "@/lib/core/rails/rail";
import { payments } from "@/lib/features/facilitator/tables";
import { apis } from "@/lib/features/paywall/tables";

/** The addresses that this instance's sellers are paid at. */
export async function readPayees(db: Db): Promise<Set<string>> {
  const rows = await db
    .select({ address: apis.merchantWallet })
    .from(apis)
    .union(db.select({ address: payments.payTo }).from(payments).where(isNotNull(payments.seller)));
  return new Set(rows.map(({ address }) => address));
}

/** Payments to those addresses with no settled record. Some may have gone through another facilitator. */
export async function findSales(tx: Db, rail: Rail, uses: Use[], payees: Set<string>): Promise<Use[]> {
  const sales = uses.filter(({ transfer }) => transfer && payees.has(transfer.to));
  const recorded = await tx
    .select()
    .from(payments)
    .where(
      and(
        eq(payments.network, rail.network.id),
        eq(payments.status, "settled"),
        sql`${payments.nonce} = any(${sql.param(sales.map(({ nonce }) => nonce))})`,
      ),
    );
  const known = new Set(recorded.map(authorizationKey));
  return sales.filter((use) => !known.has(authorizationKey(use)));
}
