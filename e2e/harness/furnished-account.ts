import type { Account } from "./account";
import { type Agent, linkAgent, mintToken, signChallenge } from "./agent";
import { askConsent } from "./consent";
import type { Listing } from "./listing";
import type { MeteredKey } from "./metered-key";
import { startOrigin } from "./origin";
import { newAddress } from "./payer";
import { succeeded } from "./send";
import { type Stack, eventually } from "./stack";
import { enableTotp } from "./totp";

export type FurnishedAccount = {
  owner: Account;
  api: Listing;
  key: MeteredKey;
  agent: Agent;
  serviceKey: string;
  /** A signed challenge that has not been used. */
  challenge: object;
  /** Of a request that this account approved. */
  consentToken: string;
  recoveryCodes: string[];
  ids: Record<
    | "session"
    | "serviceKey"
    | "webhook"
    | "delivery"
    | "payment"
    | "call"
    | "withdrawal"
    | "freeTier"
    | "pass",
    string
  >;
  /** Texts that no one else may ever be shown. */
  secrets: string[];
};

type Made = { id: string; key: string; secret: string };

/** An account that has one of everything, and has earned, spent and withdrawn. */
export async function furnishAccount(stack: Stack): Promise<FurnishedAccount> {
  const originSecret = newAddress();
  const api = await stack.listApi(undefined, { headers: { "x-origin-key": originSecret }, listed: false });
  const { owner } = api;
  const make = async (path: string, body?: object): Promise<Made> =>
    succeeded(await owner.call<Made>("POST", path, body));
  const list = async (path: string, field: string): Promise<{ id: string; kind: string; status: string }[]> =>
    succeeded(await owner.call<Record<string, []>>("GET", path))[field] ?? [];

  const [key, token, receiver, consent, totp, serviceKey] = await Promise.all([
    stack.fundedKey({}, "1", owner),
    mintToken(stack.base),
    startOrigin(),
    askConsent(stack.url),
    enableTotp(owner),
    make("/v1/service-keys", {}),
  ]);
  const agent = await linkAgent(stack.url, key, token, { feedback: false });
  succeeded(await consent.approve(key));
  succeeded(await agent.call(`${api.url}/paid`));
  await make(`${key.path}/withdraw`, { network: "base-sepolia", to: newAddress(), amountUsd: 0.1 });
  const activity = await eventually(async () => {
    const entries = await list("/v1/activity", "activity");
    if (entries.some(({ status }) => status !== "settled")) throw new Error("A payment has not settled.");
    return Object.fromEntries(entries.map(({ kind, id }) => [kind, id])) as Record<
      "earned" | "spent" | "withdrawal",
      string
    >;
  });
  const webhook = await make("/v1/webhooks", { url: receiver.url });
  const delivery = await make(`/v1/webhooks/${webhook.id}/test`);
  await eventually(async () => {
    const [sent] = await list(`/v1/webhooks/${webhook.id}/deliveries`, "deliveries");
    if (sent?.status !== "delivered") throw new Error("The test event has not arrived.");
  });
  const [session] = await list("/v1/sessions", "sessions");
  const jwtKey = newAddress();
  succeeded(await owner.call("PATCH", api.path, { freeTier: { perBuyerLimit: 1, jwtKey } }));
  await make("/v1/passes", { plan: "pro", wallet: newAddress(), transaction: "0x01", calls: 5 });
  const [[freeTier], [pass]] = await Promise.all([
    list("/v1/free-tiers", "freeTiers"),
    list("/v1/passes", "passes"),
  ]);

  return {
    owner,
    api,
    key,
    agent,
    serviceKey: serviceKey.key,
    challenge: await signChallenge(owner, token.claim, token.holder),
    consentToken: consent.consentToken,
    recoveryCodes: totp.recoveryCodes,
    ids: {
      session: session?.id as string,
      serviceKey: serviceKey.id,
      webhook: webhook.id,
      delivery: delivery.id,
      payment: activity.earned,
      call: activity.spent,
      withdrawal: activity.withdrawal,
      freeTier: freeTier?.id as string,
      pass: pass?.id as string,
    },
    secrets: [
      owner.token,
      key.apiKey,
      agent.secret,
      serviceKey.key,
      webhook.secret,
      totp.secret,
      ...totp.recoveryCodes,
      originSecret,
      jwtKey,
      receiver.url,
      api.origin.url,
    ],
  };
}
