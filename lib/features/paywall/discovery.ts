import { and, asc, count, desc, eq, gt, inArray, isNull } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { toRequirementsV2 } from "@/lib/protocol/x402/requirements";
import { relayUrl, tokenOf } from "./find-api";
import { requirementsOf } from "./offer";
import { allWaysToPay, pricesOf } from "./prices";
import { apiEndpoints, apis } from "./tables";

export const discoveryQuery = z.object({
  type: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(100).default(20),
  offset: z.coerce.number().int().min(0).max(1_000_000).default(0),
});

/** The paid routes of the APIs whose sellers chose to list them, in the shape of the x402 discovery API. */
export async function discoverResources(
  core: Core,
  { type = "http", limit, offset }: z.output<typeof discoveryQuery>,
): Promise<object> {
  const networks = type === "http" ? core.rails.map((rail) => rail.network.id) : [];
  const ofApi = eq(apiEndpoints.apiId, apis.id);
  const onOffer = and(
    eq(apis.listed, true),
    isNull(apis.deletedAt),
    gt(apiEndpoints.price, 0n),
    inArray(apis.network, networks),
  );
  const [totals] = await core.db
    .select({ total: count() })
    .from(apis)
    .innerJoin(apiEndpoints, ofApi)
    .where(onOffer);
  const rows = await core.db
    .select({ row: apis, endpoint: apiEndpoints })
    .from(apis)
    .innerJoin(apiEndpoints, ofApi)
    .where(onOffer)
    .orderBy(desc(apis.id), asc(apiEndpoints.position))
    .limit(limit)
    .offset(offset);

  const items = rows.map(async ({ row, endpoint }) => {
    const api = { ...row, freeTier: null, endpoints: [endpoint] };
    const ways = tokenOf(core, api) ? await allWaysToPay(core, pricesOf(core, api, endpoint)) : [];
    return {
      resource: relayUrl(core, api.id) + endpoint.path,
      type: "http",
      x402Version: 2,
      accepts: ways.map((way) => toRequirementsV2(requirementsOf(api, way))),
      lastUpdated: api.updatedAt.toISOString(),
      metadata: {
        name: api.name,
        method: endpoint.method,
        description: endpoint.description,
        subscription: endpoint.subscription ?? undefined,
      },
    };
  });
  return {
    x402Version: 2,
    items: await Promise.all(items),
    pagination: { limit, offset, total: totals?.total ?? 0 },
  };
}
