import type { Address } from "viem";
import type { PaymentView } from "@/lib/features/facilitator/views";
import type { ApiView } from "@/lib/features/paywall/views";
import { type Account, signIn } from "./account";
import type { Chain } from "./chain";
import { type Origin, type Script, startOrigin } from "./origin";
import { type Terms, newAddress } from "./payer";
import { succeeded } from "./send";

export type Listing = {
  apiId: string;
  /** The paywall's prefix. */
  url: string;
  /** The management route. */
  path: string;
  owner: Account;
  origin: Origin;
  payTo: Address;
  /** What the default route costs. */
  terms: Terms;
  earned(): Promise<bigint>;
  payments(): Promise<PaymentView[]>;
};

/** A valid body for `POST /v1/apis`: one cent for any method on `/paid`. */
export function apiFields(baseUrl: string, changes: object = {}): object {
  const endpoints = [{ method: "ANY", path: "/paid", usdPrice: "0.01" }];
  return {
    name: "Test API",
    baseUrl,
    merchantWallet: newAddress(),
    network: "base-sepolia",
    endpoints,
    ...changes,
  };
}

/** Lists a new origin behind the paywall, under a new account and paid to a new address. */
export async function listApi(
  url: string,
  chain: Chain,
  script?: Script,
  fields: object = {},
): Promise<Listing> {
  const [owner, origin] = await Promise.all([signIn(url), startOrigin(script)]);
  const payTo = newAddress();
  const body = apiFields(origin.url, { merchantWallet: payTo, network: chain.network.id, ...fields });
  const api = succeeded(await owner.call<ApiView>("POST", "/v1/apis", body));
  const path = `/v1/apis/${api.apiId}`;
  return {
    apiId: api.apiId,
    url: api.url,
    path,
    owner,
    origin,
    payTo,
    terms: { network: chain.network, payTo, amount: 10_000n },
    earned: () => chain.balanceOf(payTo),
    payments: async () =>
      succeeded(await owner.call<{ payments: PaymentView[] }>("GET", `${path}/payments`)).payments,
  };
}
