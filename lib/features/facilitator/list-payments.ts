import { and, desc, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { formatAmount, toUsd, USD_DECIMALS, usdToJson } from "@/lib/protocol/money";
import { type PaymentRow, payments } from "./tables";
import type { PaymentStatus, PaymentView } from "./views";

export const PAYMENT_STATUSES = ["claimed", "settling", "settled", "failed", "released"] as const;

export async function listPayments(
  { db }: Core,
  { scope, status }: { scope: string; status?: PaymentStatus },
  page: PageQuery,
): Promise<Page<PaymentRow>> {
  const rows = await db
    .select()
    .from(payments)
    .where(
      and(eq(payments.scope, scope), status && eq(payments.status, status), beforeCursor(payments.id, page)),
    )
    .orderBy(desc(payments.id))
    .limit(page.limit + 1);
  return toPage(rows, page);
}

export function usdOf({ usd, amount, decimals }: PaymentRow): bigint {
  return usd ?? toUsd(amount, decimals);
}

export function toPaymentView(row: PaymentRow): PaymentView {
  const { id, payer, payTo, asset, network, transaction, status, reason, resource } = row;
  return {
    id,
    payer,
    payTo,
    asset,
    network,
    transaction,
    status,
    reason,
    resource,
    amount: row.amount.toString(),
    amountUsd: usdToJson(usdOf(row)),
    maxAmount: row.maxAmount?.toString(),
    createdAt: row.createdAt.toISOString(),
    settledAt: row.settledAt?.toISOString() ?? null,
  };
}

export const PAYMENT_COLUMNS: Record<string, (row: PaymentRow) => string | null> = {
  id: (row) => row.id,
  createdAt: (row) => row.createdAt.toISOString(),
  resource: (row) => row.resource,
  payer: (row) => row.payer,
  payTo: (row) => row.payTo,
  amount: (row) => row.amount.toString(),
  amountUsd: (row) => formatAmount(usdOf(row), USD_DECIMALS),
  network: (row) => row.network,
  transaction: (row) => row.transaction,
  status: (row) => row.status,
  reason: (row) => row.reason,
};
