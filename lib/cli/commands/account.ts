import type { LocalAccount } from "viem";
import { createSiweMessage } from "viem/siwe";
import { callGateway } from "@/lib/sdk/call-gateway";
import { usageError } from "./failure";
import { findNetwork, type GatewayFlag, gatewayUrl, readAccount, readNetworks, readSecret } from "./settings";

export type Manage = <Answer>(method: string, path: string, json?: unknown) => Promise<Answer>;

export const ACCOUNT_HELP =
  "It acts with METERLOCK_SERVICE_KEY, or else signs in as the wallet in PRIVATE_KEY.";

/** Lends the management routes to `work`. A session that was started for it ends with it. */
export async function withAccount<Result>(
  flags: GatewayFlag,
  work: (manage: Manage) => Promise<Result>,
): Promise<Result> {
  const gateway = gatewayUrl(flags);
  const using =
    (headers: Record<string, string>): Manage =>
    (method, path, json) =>
      callGateway(gateway, path, { method, json, headers });
  const serviceKey = readSecret("METERLOCK_SERVICE_KEY");
  if (serviceKey) return work(using({ "x-service-key": serviceKey }));

  const account = readAccount();
  if (!account) throw usageError("Set METERLOCK_SERVICE_KEY, or PRIVATE_KEY to sign in as a wallet.");
  const manage = using({ authorization: `Bearer ${await signIn(gateway, account)}` });
  try {
    return await work(manage);
  } finally {
    await manage("POST", "/v1/auth/logout").catch(() => undefined);
  }
}

/** The message names the host that was dialled, whatever that host claims, so it is good nowhere else. */
async function signIn(gateway: string, account: LocalAccount): Promise<string> {
  const { chainId } = findNetwork(await readNetworks(gateway));
  const { nonce } = await callGateway<{ nonce: string }>(gateway, "/v1/auth/nonce");
  const message = createSiweMessage({
    address: account.address,
    chainId,
    domain: new URL(gateway).host,
    uri: gateway,
    nonce,
    version: "1",
  });
  const json = { message, signature: await account.signMessage({ message }) };
  return (await callGateway<{ token: string }>(gateway, "/v1/auth/login", { json })).token;
}

/** Every page of a list. */
export async function listAll<Item>(manage: Manage, path: string, field: string): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | null = null;
  do {
    const page: Record<string, unknown> = await manage(
      "GET",
      cursor ? `${path}?cursor=${encodeURIComponent(cursor)}` : path,
    );
    items.push(...(page[field] as Item[]));
    cursor = page.nextCursor as string | null;
  } while (cursor);
  return items;
}
