import type { Address } from "viem";
import type { BalanceView, MeteredKeyView, UsageView } from "@/lib/features/metered/views";
import { type Account, signIn } from "./account";
import { type Answer, type Call, send, succeeded } from "./send";

export type MeteredKey = {
  id: string;
  apiKey: string;
  /** The key's wallet. */
  address: Address;
  /** The management route. */
  path: string;
  owner: Account;
  headers: Record<string, string>;
  /** Calls `target` through the proxy of the replica at `through`. */
  call(target: string, call?: Call, through?: string): Promise<Answer>;
  usage(): Promise<UsageView>;
  balance(): Promise<BalanceView>;
};

export const proxyUrl = (url: string, target: string): string =>
  `${url}/metered/x?url=${encodeURIComponent(target)}`;

/** Makes an unfunded key, by default under a new account. */
export async function createKey(url: string, limits: object = {}, account?: Account): Promise<MeteredKey> {
  const owner = account ?? (await signIn(url));
  const key = succeeded(
    await owner.call<MeteredKeyView & { apiKey: string }>("POST", "/metered/register", limits),
  );
  const headers = { "x-api-key": key.apiKey };
  return {
    id: key.id,
    apiKey: key.apiKey,
    address: key.wallets.evm.address as Address,
    path: `/metered/keys/${key.id}`,
    owner,
    headers,
    call: (target, call = {}, through = url) =>
      send(proxyUrl(through, target), { ...call, headers: { ...headers, ...call.headers } }),
    usage: async () => succeeded(await send<UsageView>(`${url}/metered/usage`, { headers })),
    balance: async () => succeeded(await send<BalanceView>(`${url}/metered/balance`, { headers })),
  };
}
