import { and, eq, gte, sql } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { usdToJson } from "@/lib/protocol/money";
import { hourlyFigures } from "./tables";
import type { FiguresView, OverviewView } from "./views";

const HOUR_MS = 3_600_000;
const BUCKETS = { "24h": 24, "7d": 7, "30d": 30, "90d": 90 } as const;

export const overviewQuery = z.object({ range: z.enum(["24h", "7d", "30d", "90d"]).default("30d") });

type Figures = { earned: bigint; spent: bigint; calls: number; failures: number };

export async function readOverview(
  { db }: Core,
  account: string,
  range: OverviewView["range"],
): Promise<OverviewView> {
  const bucket = range === "24h" ? "hour" : "day";
  const bucketMs = bucket === "hour" ? HOUR_MS : 24 * HOUR_MS;
  const first = (Math.floor(Date.now() / bucketMs) - BUCKETS[range] + 1) * bucketMs;
  const { hour, earned, spent, calls, failures } = hourlyFigures;
  const rows = await db
    .select({
      position: sql`floor((extract(epoch from ${hour}) * 1000 - ${first}) / ${bucketMs})`.mapWith(Number),
      earned: sql`sum(${earned})`.mapWith(BigInt),
      spent: sql`sum(${spent})`.mapWith(BigInt),
      calls: sql`sum(${calls})`.mapWith(Number),
      failures: sql`sum(${failures})`.mapWith(Number),
    })
    .from(hourlyFigures)
    .where(and(eq(hourlyFigures.account, account), gte(hour, new Date(first))))
    .groupBy(sql`1`);

  const points = Array.from({ length: BUCKETS[range] }, (_, i) => ({
    start: new Date(first + i * bucketMs).toISOString(),
    ...total(rows.filter(({ position }) => position === i)),
  }));
  return { range, bucket, totals: total(rows), points };
}

function total(rows: Figures[]): FiguresView {
  return {
    earnedUsd: usdToJson(rows.reduce((sum, row) => sum + row.earned, 0n)),
    spentUsd: usdToJson(rows.reduce((sum, row) => sum + row.spent, 0n)),
    calls: rows.reduce((sum, row) => sum + row.calls, 0),
    failures: rows.reduce((sum, row) => sum + row.failures, 0),
  };
}
