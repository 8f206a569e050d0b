import { and, asc, desc, eq, gt, or, sql } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import {
  beforeCursor,
  equalsIfGiven,
  type Page,
  type PageQuery,
  pageQuery,
  toPage,
} from "@/lib/core/http/paging";
import { periodOf } from "@/lib/protocol/period";
import { inPeriod } from "./count-calls";
import { type FreeTier, freeCalls, freeTiers } from "./tables";
import type { FreeBuyerView, FreeTierSettingsView, FreeTierView } from "./views";

export const buyersQuery = pageQuery.extend({
  cursor: z.string().max(300).optional(),
  search: z.string().max(300).optional(),
});

export async function findTier({ db }: Core, account: string, id: string): Promise<FreeTier> {
  const [tier] = await db
    .select()
    .from(freeTiers)
    .where(and(eq(freeTiers.id, id), eq(freeTiers.account, account)));
  if (!tier) throw notFound("free tier");
  return tier;
}

export async function listTiers(
  core: Core,
  account: string,
  page: PageQuery & { apiId?: string },
): Promise<Page<FreeTierView>> {
  const tiers = await core.db
    .select()
    .from(freeTiers)
    .where(
      and(
        eq(freeTiers.account, account),
        equalsIfGiven(freeTiers.apiId, page.apiId),
        beforeCursor(freeTiers.id, page),
      ),
    )
    .orderBy(desc(freeTiers.id))
    .limit(page.limit + 1);
  return toPage(await toTierViews(core, tiers), page);
}

export function toSettingsView(tier: FreeTier): FreeTierSettingsView {
  const { perBuyerLimit, resetPeriod, globalCap, perIpLimit, paths, walletSignature } = tier;
  return {
    perBuyerLimit,
    resetPeriod,
    globalCap,
    perIpLimit,
    paths,
    walletSignature,
    hasJwtKey: tier.sealedJwtKey !== null,
  };
}

export async function toTierViews({ db }: Core, tiers: FreeTier[]): Promise<FreeTierView[]> {
  if (tiers.length === 0) return [];
  const totals = await db
    .select({
      tierId: freeCalls.tierId,
      used: sql`coalesce(sum(${freeCalls.used}) filter (where ${freeCalls.kind} = 'all'), 0)`.mapWith(Number),
      buyers: sql`count(*) filter (where ${freeCalls.kind} = 'buyer' and ${freeCalls.used} > 0)`.mapWith(
        Number,
      ),
    })
    .from(freeCalls)
    .where(or(...tiers.map((tier) => inPeriod(tier))))
    .groupBy(freeCalls.tierId);
  return tiers.map((tier) => {
    const { used = 0, buyers = 0 } = totals.find(({ tierId }) => tierId === tier.id) ?? {};
    const resetsAt =
      tier.resetPeriod === "none" ? null : periodOf(tier.resetPeriod, new Date()).end.toISOString();
    return {
      id: tier.id,
      apiId: tier.apiId,
      name: tier.name,
      ...toSettingsView(tier),
      used,
      buyers,
      resetsAt,
    };
  });
}

/** This period's buyers, in the order of their ids. */
export async function listBuyers(
  { db }: Core,
  tier: FreeTier,
  page: z.output<typeof buyersQuery>,
): Promise<Page<FreeBuyerView>> {
  const rows = await db
    .select({ id: freeCalls.subject, used: freeCalls.used, lastUsedAt: freeCalls.lastUsedAt })
    .from(freeCalls)
    .where(
      and(
        inPeriod(tier),
        eq(freeCalls.kind, "buyer"),
        gt(freeCalls.used, 0),
        gt(freeCalls.subject, page.cursor ?? ""),
        page.search ? sql`strpos(lower(${freeCalls.subject}), lower(${page.search})) > 0` : undefined,
      ),
    )
    .orderBy(asc(freeCalls.subject))
    .limit(page.limit + 1);
  const { items, nextCursor } = toPage(rows, page);
  return {
    items: items.map(({ id, used, lastUsedAt }) => ({
      buyerId: id,
      used,
      remaining: Math.max(0, tier.perBuyerLimit - used),
      lastUsedAt: lastUsedAt.toISOString(),
    })),
    nextCursor,
  };
}
