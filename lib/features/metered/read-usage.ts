import { and, desc, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { beforeCursor, type PageQuery, toPage } from "@/lib/core/http/paging";
import { usdToJson } from "@/lib/protocol/money";
import { type Budget, readTotals } from "./budget";
import { costOf, swapSpends } from "./call-cost";
import { readBalances } from "./read-balance";
import { meteredCalls, meteredSpends, type Spend } from "./tables";
import type { CallView, UsageView } from "./views";

/** A key's usage covers everyone who spends from it; any other budget's covers its own calls. */
export async function readUsage(
  core: Core,
  keyId: string,
  budget: Budget,
  page: PageQuery,
): Promise<UsageView> {
  const hasHolds = (await readTotals(core.db, [budget]))(budget).heldUsd !== 0;
  // Reading balances lets the watcher catch up, so a payment that a seller has just settled shows as spent.
  if (hasHolds) await readBalances(core, keyId).catch(() => []);

  const rows = await core.db
    .select({ call: meteredCalls, spend: meteredSpends, swap: swapSpends })
    .from(meteredCalls)
    .leftJoin(meteredSpends, eq(meteredSpends.id, meteredCalls.spendId))
    .leftJoin(swapSpends, eq(swapSpends.id, meteredCalls.swapId))
    .where(
      and(
        eq(budget.id === keyId ? meteredCalls.keyId : meteredCalls.spenderId, budget.id),
        beforeCursor(meteredCalls.id, page),
      ),
    )
    .orderBy(desc(meteredCalls.id))
    .limit(page.limit + 1);
  const { items, nextCursor } = toPage(
    rows.map(({ call, spend, swap }) => toCallView(call, spend, swap)),
    page,
  );
  return { ...(await readTotals(core.db, [budget]))(budget), logs: items, nextCursor };
}

function toCallView(
  call: typeof meteredCalls.$inferSelect,
  spend: Spend | null,
  swap: Spend | null,
): CallView {
  const { usd, feeUsd } = costOf(spend, swap);
  const { id, method, url, status, error, durationMs } = call;
  return {
    id,
    method,
    url,
    status,
    error,
    durationMs,
    payment: spend?.status ?? null,
    amountUsd: usdToJson(usd),
    swapFeeUsd: usdToJson(feeUsd),
    network: spend?.network ?? null,
    payTo: spend?.payTo ?? null,
    transaction: spend?.transaction ?? null,
    createdAt: call.createdAt.toISOString(),
  };
}
