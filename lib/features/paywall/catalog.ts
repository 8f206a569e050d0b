import { and, desc, eq, exists, gt, inArray, isNull, or, type SQL, sql } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { beforeCursor, type Page, pageQuery, toPage } from "@/lib/core/http/paging";
import { findRail } from "@/lib/core/rails/find-rail";
import { loadApis, relayUrl, toApiView } from "./find-api";
import { type Api, apiEndpoints, apis } from "./tables";
import type { CatalogEntryView } from "./views";

const MAX_WELL_KNOWN = 5000;

export const catalogQuery = pageQuery.extend({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  q: z.string().max(200).optional().describe("Words that must all be in its name, paths or descriptions"),
});

function onOffer({ rails }: Core): SQL | undefined {
  return and(
    eq(apis.listed, true),
    isNull(apis.deletedAt),
    inArray(
      apis.network,
      rails.map(({ network }) => network.id),
    ),
  );
}

export async function searchCatalog(
  core: Core,
  query: z.output<typeof catalogQuery>,
): Promise<Page<CatalogEntryView>> {
  const { db } = core;
  const mentions = (query.q?.match(/\S+/g) ?? []).slice(0, 10).map((word) => {
    const isIn = (text: SQL): SQL => sql`strpos(lower(${text}), lower(${word})) > 0`;
    const endpoint = isIn(sql`concat_ws(' ', ${apiEndpoints.path}, ${apiEndpoints.description})`);
    return or(
      isIn(sql`${apis.name}`),
      exists(
        db
          .select()
          .from(apiEndpoints)
          .where(and(eq(apiEndpoints.apiId, apis.id), endpoint)),
      ),
    );
  });
  const ids = db
    .select({ id: apis.id })
    .from(apis)
    .where(and(onOffer(core), beforeCursor(apis.id, query), ...mentions))
    .orderBy(desc(apis.id))
    .limit(query.limit + 1);
  const { items, nextCursor } = toPage(await loadApis(db, inArray(apis.id, ids)), query);
  return { items: items.map((api) => toEntry(core, api)), nextCursor };
}

/** Names each field, so that nothing new in a seller's own view becomes public by itself. */
function toEntry(core: Core, api: Api): CatalogEntryView {
  const { apiId, url, name, network, token, endpoints, offerSigner, freeTier: tier } = toApiView(core, api);
  const freeTier = tier && {
    perBuyerLimit: tier.perBuyerLimit,
    resetPeriod: tier.resetPeriod,
    paths: tier.paths,
  };
  const otherNetworks = Object.keys(api.merchantWallets).filter((id) => findRail(core, id));
  return { apiId, url, name, network, otherNetworks, token, endpoints, offerSigner, freeTier };
}

/** `/.well-known/x402`: the paid URLs, which crawlers call to learn their terms. */
export async function describeInstance(core: Core): Promise<object> {
  const rows = await core.db
    .selectDistinct({ id: apis.id, path: apiEndpoints.path })
    .from(apis)
    .innerJoin(apiEndpoints, eq(apiEndpoints.apiId, apis.id))
    .where(and(onOffer(core), gt(apiEndpoints.price, 0n)))
    .orderBy(desc(apis.id), apiEndpoints.path)
    .limit(MAX_WELL_KNOWN);
  const { origin } = core.config;
  return {
    version: 1,
    resources: rows.map(({ id, path }) => relayUrl(core, id) + path),
    facilitator: `${origin}/facilitator`,
    discovery: `${origin}/facilitator/discovery/resources`,
    catalog: `${origin}/v1/catalog`,
  };
}
