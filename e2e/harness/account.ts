import type { Address, LocalAccount } from "viem";
import { type SiweMessage, createSiweMessage } from "viem/siwe";
import { newWallet } from "./payer";
import { type Answer, send, succeeded } from "./send";

export type Account = {
  address: Address;
  wallet: LocalAccount;
  token: string;
  /** Calls a management route with this account's session. */
  call<Json = unknown>(method: string, path: string, json?: unknown): Promise<Answer<Json>>;
};

/** A sign-in message with a fresh nonce. Fields in `changes` replace the right ones. */
export async function signInMessage(
  url: string,
  address: Address,
  changes: Partial<SiweMessage> = {},
): Promise<string> {
  const { nonce } = succeeded(await send<{ nonce: string }>(`${url}/v1/auth/nonce`));
  const { origin } = succeeded(await send<{ origin: string }>(`${url}/v1/instance`));
  const domain = new URL(origin).host;
  return createSiweMessage({ address, chainId: 84532, domain, uri: origin, nonce, version: "1", ...changes });
}

/** Starts a session, by default of a new account. */
export async function signIn(url: string, wallet: LocalAccount = newWallet()): Promise<Account> {
  const message = await signInMessage(url, wallet.address);
  const json = { message, signature: await wallet.signMessage({ message }) };
  const { token } = succeeded(await send<{ token: string }>(`${url}/v1/auth/login`, { json }));
  return {
    address: wallet.address,
    wallet,
    token,
    call: (method, path, body) =>
      send(url + path, { method, json: body, headers: { authorization: `Bearer ${token}` } }),
  };
}
