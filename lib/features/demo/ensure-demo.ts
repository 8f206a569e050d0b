import { eq } from "drizzle-orm";
import { privateKeyToAddress } from "viem/accounts";
import { oncePer } from "@/lib/core/async/memoize";
import type { Config } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { validate } from "@/lib/core/http/route";
import { hashCredential } from "@/lib/core/vault/credential";
import { toKeyView } from "@/lib/features/metered/find-key";
import { statusOf } from "@/lib/features/metered/limits";
import { readBalances } from "@/lib/features/metered/read-balance";
import { type NewKey, registerKey } from "@/lib/features/metered/save-key";
import { meteredKeys } from "@/lib/features/metered/tables";
import { loadApis, relayUrl } from "@/lib/features/paywall/find-api";
import { createApi, updateApi } from "@/lib/features/paywall/save-api";
import { newApiSchema } from "@/lib/features/paywall/schemas";
import { type Api, apis } from "@/lib/features/paywall/tables";
import { parseUsd, usdToJson } from "@/lib/protocol/money";
import { drip } from "./faucet";
import { demoSetup } from "./tables";
import type { DemoView } from "./views";

type Local = NonNullable<Config["local"]>;

const PATH = "/weather";
const turns = oncePer<Core, { last: Promise<unknown> }>(() => ({ last: Promise.resolve() }));

/** Lists the demo API and funds a key to call it with, unless they still exist. Callers take turns, so each is made once. */
export function ensureDemo(core: Core, local: Local): Promise<DemoView> {
  const turn = turns(core).last.then(() => setUp(core, local));
  turns(core).last = turn.catch(() => {});
  return turn;
}

async function setUp(core: Core, local: Local): Promise<DemoView> {
  const account = privateKeyToAddress(local.demoKey);
  const [stored] = await core.db.select().from(demoSetup).where(eq(demoSetup.account, account));
  const api = await ensureApi(core, account, local, stored?.apiId);
  const { key, apiKey } = await ensureKey(
    core,
    account,
    stored && (await core.vault.open(stored.sealedKey, "demo")),
  );
  const setup = { account, apiId: api.id, sealedKey: await core.vault.seal(apiKey, "demo") };
  await core.db.insert(demoSetup).values(setup).onConflictDoUpdate({ target: demoSetup.account, set: setup });

  const network = core.rails.find((rail) => rail.network.id === api.network)?.network.name;
  const funds = (await readBalances(core, key.id)).find((balance) => balance.network === network);
  if ((funds?.balance ?? 0n) < parseUsd(1)) {
    await drip(core, {
      network: api.network,
      address: (await toKeyView(core, key)).wallets.evm.address,
      amount: "10",
    });
  }

  const meteredUrl = `${core.config.origin}/metered/${api.id}${PATH}`;
  return {
    wallet: { address: account, privateKey: local.demoKey },
    apiId: api.id,
    apiKey,
    paywallUrl: relayUrl(core, api.id) + PATH,
    meteredUrl,
    usdPrice: usdToJson(api.endpoints.find(({ path }) => path === PATH)?.price ?? 0n),
    curl: `curl -i -H "X-API-Key: ${apiKey}" ${meteredUrl}`,
    originUrl: local.demoApiUrl,
  };
}

async function ensureApi(core: Core, account: string, { demoApiUrl }: Local, id = ""): Promise<Api> {
  const [api] = await loadApis(core.db, eq(apis.id, id));
  if (api?.endpoints.some(({ path }) => path === PATH)) {
    // The demo API's port follows PORT, which can change between starts.
    return api.baseUrl === demoApiUrl
      ? api
      : updateApi(core, account, api.id, { baseUrl: new URL(demoApiUrl), headers: null });
  }
  const listing = {
    name: "Demo weather",
    baseUrl: demoApiUrl,
    merchantWallet: account,
    network: core.rails[0]?.network.id,
    listed: true,
    endpoints: [
      { method: "GET", path: PATH, usdPrice: "0.01", description: "A made-up weather report" },
      { method: "POST", path: "/echo", usdPrice: "0.001", description: "Sends the request's body back" },
      {
        method: "GET",
        path: "/stream",
        usdPrice: "0.005",
        description: "A short stream of server-sent events",
      },
    ],
  };
  return createApi(core, account, validate(newApiSchema, listing));
}

async function ensureKey(core: Core, account: string, apiKey = ""): Promise<NewKey> {
  const [key] = await core.db
    .select()
    .from(meteredKeys)
    .where(eq(meteredKeys.secretHash, hashCredential(apiKey)));
  if (key && ["active", "paused"].includes(statusOf(key))) return { key, apiKey };
  const limits = { label: "Demo key", maxPerTransactionUsd: parseUsd("0.10"), maxPerPeriodUsd: parseUsd(5) };
  return registerKey(core, account, limits, Infinity);
}
