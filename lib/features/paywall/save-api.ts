import { and, eq, isNull } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { invalidRequest, notFound } from "@/lib/core/http/errors";
import { inField } from "@/lib/core/http/fields";
import { requireRail } from "@/lib/core/rails/find-rail";
import { saveHostedTier } from "@/lib/features/free-tier/save-tier";
import { findNamedToken } from "@/lib/features/swaps/asset";
import { formatUsd, fromUsd } from "@/lib/protocol/money";
import { embargoTime } from "./embargo";
import { findApi, tokenOf } from "./find-api";
import { createOfferKey } from "./offer-key";
import type { ApiChange, NewApi } from "./schemas";
import { sealHeaders } from "./secret-headers";
import { type Api, apiEndpoints, apis, type Endpoint } from "./tables";

export async function createApi(core: Core, account: string, input: NewApi): Promise<Api> {
  const id = newId("api");
  const {
    name,
    endpoints,
    settle = "after",
    timeoutSeconds = 60,
    listed = false,
    signOffers = false,
  } = input;
  const row = {
    id,
    account,
    name,
    settle,
    maxExposure: input.maxExposureUsd,
    timeoutSeconds,
    listed,
    signOffers,
    ...(signOffers && (await createOfferKey(core, id))),
    ...checkPayable(core, input),
    ...(await sealHeaders(core, id, input.headers ?? {})),
    baseUrl: await checkBaseUrl(core, input.baseUrl),
  };
  return transact(core.db, async (tx) => {
    await tx.insert(apis).values(row);
    await replaceEndpoints(tx, id, endpoints);
    if (input.freeTier) await saveHostedTier(core, tx, row, input.freeTier);
    return findApi(tx, id);
  });
}

export async function updateApi(core: Core, account: string, id: string, change: ApiChange): Promise<Api> {
  const { name, settle, timeoutSeconds, listed, signOffers } = change;
  const baseUrl = change.baseUrl && (await checkBaseUrl(core, change.baseUrl));
  const headers = change.headers === undefined ? {} : await sealHeaders(core, id, change.headers ?? {});
  return transact(core.db, async (tx) => {
    await lock(tx, id);
    const current = await findApi(tx, id, account);
    const newHost = change.baseUrl && change.baseUrl.origin !== new URL(current.baseUrl).origin;
    if (newHost && current.sealedHeaders && change.headers === undefined) {
      // Otherwise whoever can edit the API could read its secrets, by pointing it at a server of their own.
      throw invalidRequest({
        path: "baseUrl",
        message: "a new host needs the secret headers entered again, or headers: null",
      });
    }
    const payable = checkPayable(core, {
      network: change.network ?? current.network,
      token:
        change.token === undefined
          ? current.token && (tokenOf(core, current)?.symbol ?? current.token)
          : change.token,
      merchantWallet: change.merchantWallet ?? current.merchantWallet,
      endpoints: change.endpoints ?? current.endpoints,
    });
    const offerKey = signOffers && !current.offerSigner && (await createOfferKey(core, id));
    await tx
      .update(apis)
      .set({
        name,
        settle,
        maxExposure: change.maxExposureUsd,
        timeoutSeconds,
        listed,
        signOffers,
        ...offerKey,
        baseUrl,
        ...headers,
        ...payable,
        updatedAt: NOW,
      })
      .where(eq(apis.id, id));
    if (change.endpoints) await replaceEndpoints(tx, id, change.endpoints);
    if (change.freeTier !== undefined) await saveHostedTier(core, tx, current, change.freeTier);
    return findApi(tx, id);
  });
}

export async function deleteApi(core: Core, account: string, id: string): Promise<void> {
  const deleted = await core.db
    .update(apis)
    .set({ deletedAt: NOW, sealedHeaders: null, sealedOfferKey: null })
    .where(and(eq(apis.id, id), eq(apis.account, account), isNull(apis.deletedAt)));
  if (deleted.rowCount === 0) throw notFound("API");
  await saveHostedTier(core, core.db, { id, account }, null);
}

/** The wallet must be one of this network, and every price one that its token can express. */
function checkPayable(
  core: Core,
  api: Pick<Api, "network" | "merchantWallet" | "endpoints"> & { token?: string | null },
): Pick<Api, "network" | "merchantWallet" | "token"> {
  const rail = requireRail(core, api.network);
  const payable = rail.network.tokens.filter((candidate) => rail.offerExtra(candidate));
  const token = api.token ? findNamedToken(rail, api.token) : rail.network.tokens[0];
  if (!token || !payable.includes(token)) {
    throw invalidRequest({
      path: "token",
      message: `on ${rail.network.name}, use ${payable.map(({ symbol }) => symbol).join(" or ")}`,
    });
  }
  const embargoed = api.endpoints.findIndex(embargoTime);
  if (embargoed >= 0 && !(core.committee && rail.network.contracts.blocklockSender)) {
    throw invalidRequest({
      path: `endpoints.${embargoed}.embargoUntil`,
      message: `this instance has no timelock on ${rail.network.name}`,
    });
  }
  for (const [i, { price, permit2, upto }] of api.endpoints.entries()) {
    if (permit2 && !rail.permit2Extra(token, upto ? "upto" : "exact")) {
      throw invalidRequest({
        path: `endpoints.${i}.${upto ? "scheme" : "assetTransferMethod"}`,
        message: `this instance has no Permit2 proxy for it on ${rail.network.name}`,
      });
    }
    const { minPayment } = core.config.guards;
    if (price > 0n && price < minPayment) {
      throw invalidRequest({
        path: `endpoints.${i}.usdPrice`,
        message: `this instance settles payments of ${formatUsd(minPayment)} or more`,
      });
    }
    inField(`endpoints.${i}.usdPrice`, () => fromUsd(price, token.decimals));
  }
  return {
    network: rail.network.id,
    token: api.token ? token.address : null,
    merchantWallet: inField("merchantWallet", () => rail.parseRecipient(api.merchantWallet)),
  };
}

async function checkBaseUrl({ egress }: Core, url: URL): Promise<string> {
  await egress.check(url);
  return url.origin + url.pathname.replace(/\/$/, "");
}

async function replaceEndpoints(tx: Db, apiId: string, endpoints: Endpoint[]): Promise<void> {
  await tx.delete(apiEndpoints).where(eq(apiEndpoints.apiId, apiId));
  if (endpoints.length === 0) return;
  await tx
    .insert(apiEndpoints)
    .values(endpoints.map((endpoint, position) => ({ ...endpoint, apiId, position })));
}
