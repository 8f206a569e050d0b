import type { LocalAccount } from "viem";
import type { MeteredKey } from "./metered-key";
import { newWallet } from "./payer";
import { type Answer, send, succeeded } from "./send";

type Started = { consentToken: string; authorizeUrl: string; expiresAt: string };
type Status = { status: string; retrieveNonce?: string };

export type Consent = Started & {
  wallet: LocalAccount;
  status(): Promise<Status>;
  approve(key: MeteredKey, settings?: object): Promise<Answer>;
  /** The body of a retrieve, with the present nonce signed. */
  signNonce(signer?: LocalAccount): Promise<object>;
  retrieve(body: object, through?: string): Promise<Answer>;
};

/** An agent without a browser asks for a key. */
export async function askConsent(url: string, claims: object = {}, wallet = newWallet()): Promise<Consent> {
  const routes = "/agent-keys/consent";
  const started = succeeded(
    await send<Started>(`${url}${routes}/initiate`, { json: { agentPubKey: wallet.address, ...claims } }),
  );
  const { consentToken } = started;
  const status = async (): Promise<Status> =>
    succeeded(await send<Status>(`${url}${routes}/status/${consentToken}`));
  return {
    ...started,
    wallet,
    status,
    approve: (key, settings) =>
      key.owner.call("POST", `${routes}/approve`, { consentToken, meteredKeyId: key.id, ...settings }),
    signNonce: async (signer = wallet) => ({
      consentToken,
      signature: await signer.signMessage({ message: (await status()).retrieveNonce ?? "no nonce" }),
    }),
    retrieve: (json, through = url) => send(`${through}${routes}/retrieve`, { json }),
  };
}
