import { expect } from "@playwright/test";
import type { DemoView } from "@/lib/features/demo/views";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import type { ApiView } from "@/lib/features/paywall/views";
import type { Api } from "./fixtures";

export type Key = MeteredKeyView & { apiKey: string };

/** Lists the demo origin, at a cent for `GET /weather`. */
export async function listApi(api: Api, fields: object = {}): Promise<ApiView> {
  const { originUrl } = await api<DemoView>("GET", "/v1/demo");
  const { address } = await api<{ address: string }>("GET", "/v1/auth/session");
  const endpoints = [{ method: "GET", path: "/weather", usdPrice: "0.01" }];
  return api("POST", "/v1/apis", {
    name: "Weather",
    baseUrl: originUrl,
    merchantWallet: address,
    network: "base-sepolia",
    endpoints,
    ...fields,
  });
}

/** Makes a key that holds $10. */
export async function fundedKey(api: Api, fields: object = {}): Promise<Key> {
  const key = await api<Key>("POST", "/metered/register", { label: "Crawler", ...fields });
  await api("POST", "/v1/faucet", {
    network: "base-sepolia",
    address: key.wallets.evm.address,
    amount: "10",
  });
  return key;
}

export function callWeather({ url }: ApiView, { apiKey }: Key): Promise<Response> {
  return fetch(`${url.replace("/relay/", "/metered/")}/weather`, { headers: { "x-api-key": apiKey } });
}

export async function payForWeather(listing: ApiView, key: Key): Promise<void> {
  expect((await callWeather(listing, key)).status).toBe(200);
}
