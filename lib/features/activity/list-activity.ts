import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { networkField, timeField } from "@/lib/core/http/fields";
import { type Page, pageQuery, toPage } from "@/lib/core/http/paging";
import { requireRail } from "@/lib/core/rails/find-rail";
import { formatAmount, USD_DECIMALS, usdToJson } from "@/lib/protocol/money";
import { earned } from "./earned";
import { type Entry, type Source, timeKey } from "./entry";
import { spent, withdrawal } from "./spent";
import type { ActivityKind, ActivityView, TimelineView } from "./views";

const SOURCES: Record<ActivityKind, Source> = { earned, spent, withdrawal };

export const activityQuery = pageQuery.extend({
  kind: z.enum(["earned", "spent", "withdrawal"]).optional(),
  status: z.enum(["settled", "pending", "failed", "not_charged", "refused", "free"]).optional(),
  network: networkField.optional(),
  source: z.string().max(100).optional().describe("The id of an API, a metered key or an agent key"),
  q: z
    .string()
    .trim()
    .regex(/^[0-9a-zA-Z]{32,100}$/, "expected a whole address or transaction hash")
    .optional(),
  from: timeField.optional(),
  to: timeField.optional(),
  format: z.enum(["json", "csv"]).optional(),
});

/** Takes a page from each kind by its own index, and keeps the newest of them all. */
export async function listActivity(
  core: Core,
  account: string,
  query: z.output<typeof activityQuery>,
): Promise<Page<Entry>> {
  const network = query.network && requireRail(core, query.network).network.id;
  const filter = { ...query, account, network, limit: query.limit + 1 };
  const sources = query.kind ? [SOURCES[query.kind]] : Object.values(SOURCES);
  const entries = (await Promise.all(sources.map((source) => source(core.db, filter)))).flat();
  return toPage(
    entries.toSorted((a, b) => (timeKey(a.id) < timeKey(b.id) ? 1 : -1)),
    query,
  );
}

export async function readTimeline({ db }: Core, account: string, id: string): Promise<TimelineView> {
  const [entry] = (
    await Promise.all(Object.values(SOURCES).map((source) => source(db, { account, id, limit: 1 })))
  ).flat();
  if (!entry) throw notFound("activity");
  return { ...toActivityView(entry), steps: entry.steps() };
}

export function toActivityView({ steps: _steps, amount, usd, createdAt, ...entry }: Entry): ActivityView {
  return {
    ...entry,
    amount: amount.toString(),
    amountUsd: usdToJson(usd),
    createdAt: createdAt.toISOString(),
  };
}

export const ACTIVITY_COLUMNS: Record<string, (entry: Entry) => string | null> = {
  id: (entry) => entry.id,
  createdAt: (entry) => entry.createdAt.toISOString(),
  kind: (entry) => entry.kind,
  status: (entry) => entry.status,
  source: (entry) => entry.source,
  description: (entry) => entry.description,
  counterparty: (entry) => entry.counterparty,
  amount: (entry) => entry.amount.toString(),
  amountUsd: (entry) => formatAmount(entry.usd, USD_DECIMALS),
  network: (entry) => entry.network,
  transaction: (entry) => entry.transaction,
  reason: (entry) => entry.reason,
};
