import { and, eq, isNull } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { invalidRequest, notFound } from "@/lib/core/http/errors";
import { findRail } from "@/lib/core/rails/find-rail";
import { saveHostedTier } from "@/lib/features/free-tier/save-tier";
import { checkPayable, openSellersAccounts } from "./check-payable";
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
  await openSellersAccounts(core, account, row);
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
  // It can wait for a chain, so it is done before the API is locked.
  if (change.network || change.merchantWallet || change.merchantWallets || change.token !== undefined)
    await openSellersAccounts(core, account, payableAfter(core, await findApi(core.db, id, account), change));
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
    const payable = payableAfter(core, current, change);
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

function payableAfter(core: Core, current: Api, change: ApiChange): ReturnType<typeof checkPayable> {
  // An address on a network that the operator has since dropped must not stand in the way of other changes.
  const stillServed = Object.entries(current.merchantWallets).filter(([network]) => findRail(core, network));
  return checkPayable(core, {
    network: change.network ?? current.network,
    token:
      change.token === undefined
        ? current.token && (tokenOf(core, current)?.symbol ?? current.token)
        : change.token,
    merchantWallet: change.merchantWallet ?? current.merchantWallet,
    merchantWallets:
      change.merchantWallets === undefined ? Object.fromEntries(stillServed) : change.merchantWallets,
    endpoints: change.endpoints ?? current.endpoints,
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
