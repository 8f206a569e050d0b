import { and, asc, desc, eq, inArray, isNull, type SQL } from "drizzle-orm";
import { dollarTokens, type Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { findRail } from "@/lib/core/rails/find-rail";
import { toSettingsView } from "@/lib/features/free-tier/read-tiers";
import { freeTiers } from "@/lib/features/free-tier/tables";
import { usdToJson } from "@/lib/protocol/money";
import { embargoTime } from "./embargo";
import { type Api, apiEndpoints, apis, type Endpoint } from "./tables";
import type { ApiView, EndpointView } from "./views";

/** Live APIs, newest first. One statement reads each with its endpoints, so a change is seen whole or not at all. */
export async function loadApis(db: Db, where: SQL | undefined): Promise<Api[]> {
  const rows = await db
    .select()
    .from(apis)
    .leftJoin(apiEndpoints, eq(apiEndpoints.apiId, apis.id))
    .leftJoin(freeTiers, eq(freeTiers.apiId, apis.id))
    .where(and(where, isNull(apis.deletedAt)))
    .orderBy(desc(apis.id), asc(apiEndpoints.position));
  const found = new Map<string, Api>();
  for (const row of rows) {
    const api = found.get(row.apis.id) ?? { ...row.apis, freeTier: row.free_tiers, endpoints: [] };
    if (row.api_endpoints) api.endpoints.push(row.api_endpoints);
    found.set(api.id, api);
  }
  return [...found.values()];
}

export async function findApi(db: Db, id: string, account?: string): Promise<Api> {
  const [api] = await loadApis(db, eq(apis.id, id));
  if (!api || (account !== undefined && api.account !== account)) throw notFound("API");
  return api;
}

export async function listApis({ db }: Core, account: string, page: PageQuery): Promise<Page<Api>> {
  const ids = db
    .select({ id: apis.id })
    .from(apis)
    .where(and(eq(apis.account, account), isNull(apis.deletedAt), beforeCursor(apis.id, page)))
    .orderBy(desc(apis.id))
    .limit(page.limit + 1);
  return toPage(await loadApis(db, inArray(apis.id, ids)), page);
}

export function relayUrl({ config }: Core, apiId: string): string {
  return `${config.origin}/relay/${apiId}`;
}

export function tokenOf(core: Core, { network, token }: Pick<Api, "network" | "token">): Token | undefined {
  const rail = findRail(core, network);
  return rail && dollarTokens(rail.network).find(({ address }) => address === (token ?? address));
}

export function toEndpointView(endpoint: Endpoint): EndpointView {
  const {
    method,
    path,
    price,
    description,
    settle,
    upto,
    permit2,
    unitPrice,
    outputUnitPrice,
    subscription,
  } = endpoint;
  return {
    method,
    path,
    usdPrice: usdToJson(price),
    description: description ?? undefined,
    settle: settle ?? undefined,
    embargoUntil: embargoTime(endpoint)?.toISOString(),
    scheme: upto ? "upto" : undefined,
    assetTransferMethod: permit2 ? "permit2" : undefined,
    usdPerUnit: unitPrice === null ? undefined : usdToJson(unitPrice),
    usdPerOutputUnit: outputUnitPrice === null ? undefined : usdToJson(outputUnitPrice),
    subscription: subscription ?? undefined,
  };
}

export function toApiView(core: Core, api: Api): ApiView {
  const { name, baseUrl, merchantWallet, network, headerNames, settle, timeoutSeconds, listed } = api;
  return {
    apiId: api.id,
    url: relayUrl(core, api.id),
    name,
    baseUrl,
    merchantWallet,
    merchantWallets: api.merchantWallets,
    network,
    token: tokenOf(core, api)?.symbol ?? api.token ?? "",
    headerNames,
    settle,
    maxExposureUsd: usdToJson(api.maxExposure),
    timeoutSeconds,
    listed,
    freeTier: api.freeTier && toSettingsView(api.freeTier),
    signOffers: api.signOffers,
    offerSigner: api.signOffers ? api.offerSigner : null,
    endpoints: api.endpoints.map(toEndpointView),
    createdAt: api.createdAt.toISOString(),
  };
}
