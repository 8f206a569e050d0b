import { randomUUID } from "node:crypto";
import type { Address, Hex } from "viem";
import { PERIOD_TYPES, periodOf } from "@/lib/protocol/period";
import { signIn } from "../account";
import type { Chain } from "../chain";
import { listApi } from "../listing";
import { type MeteredKey, createKey } from "../metered-key";
import { encodeHeader, newAddress, signPayment } from "../payer";
import type { Dice } from "../seeded";
import { type Call, succeeded } from "../send";

export const CENT = 10_000n;
export const FUNDS_USD = 1000;

const PAYERS = 16;
const KEYS = 4;

/** One round of the load. "id" is `payment-identifier`, and the two that start with "before" are values of `settle`. */
export const KINDS = [
  "paywall",
  "paywall, id",
  "deferred",
  "deferred, id",
  "before",
  "before-idempotent",
  "/settle",
  "metered",
  "metered",
] as const;

export type Kind = (typeof KINDS)[number];

/** One thing that a buyer wants, as the request that it sends on every try. */
export type Order = {
  number: number;
  kind: Kind;
  path: string;
  request: Call;
  payer: Address;
  payTo: Address;
  /** A metered key signs for itself, so its caller never learns this. */
  nonce?: Hex;
};

export type Market = {
  keys: MeteredKey[];
  /** Of each key. Together they allow about half of what the load asks of them. */
  limitCents: number;
  wallets: Address[];
  sellers: Address[];
  /** What the origins have answered, by order. No two answers are alike. */
  produced: Map<number, string[]>;
  newOrder(number: number, kind: Kind): Promise<Order>;
};

/** The sellers, wallets and keys for `calls` paid calls at a cent each. */
export async function openMarket(url: string, chain: Chain, calls: number, dice: Dice): Promise<Market> {
  const produced = new Map<number, string[]>();
  const done = new Map<string, string>();
  const list = (settle: string) =>
    listApi(
      url,
      chain,
      (response, request) => {
        const number = Number(request.url.split("/").at(-1));
        const payment = String(request.headers["x-meterlock-payment"]);
        if (done.has(payment)) return void response.end(done.get(payment));
        const answer = `${number} ${randomUUID()}`;
        if (settle === "before-idempotent") done.set(payment, answer);
        produced.set(number, [...(produced.get(number) ?? []), answer]);
        response.end(answer);
      },
      { settle, endpoints: [{ method: "GET", path: "/paid/:number", usdPrice: "0.01" }] },
    );
  const [after, deferred, before, idempotent, forKeys] = await Promise.all(
    ["after", "deferred", "before", "before-idempotent", "after"].map(list),
  );
  const ownSeller = { payTo: newAddress() };
  const { key: serviceKey } = succeeded(await (await signIn(url)).call("POST", "/v1/service-keys", {}));

  const limitCents = Math.ceil(calls / KINDS.length / KEYS);
  // A period that ended during the run would rightly allow twice the limit.
  const [periodType] = PERIOD_TYPES.toSorted(
    (a, b) => +periodOf(b, new Date()).end - +periodOf(a, new Date()).end,
  );
  const limits = { maxPerPeriodUsd: (limitCents / 100).toFixed(2), periodType };
  const keys = await Promise.all(Array.from({ length: KEYS }, () => createKey(url, limits)));
  await Promise.all(keys.map(({ address }) => chain.fund(address, String(FUNDS_USD))));
  const payers = await Promise.all(Array.from({ length: PAYERS }, () => chain.newPayer(String(FUNDS_USD))));
  let meteredOrders = 0;

  async function newOrder(number: number, kind: Kind): Promise<Order> {
    if (kind === "metered") {
      const key = keys[meteredOrders++ % KEYS];
      const request = { headers: { ...key.headers, "idempotency-key": `order-${number}` } };
      const path = `/metered/${forKeys.apiId}/paid/${number}`;
      return { number, kind, path, request, payer: key.address, payTo: forKeys.payTo };
    }
    const api = kind.startsWith("deferred")
      ? deferred
      : ({ before, "before-idempotent": idempotent }[kind] ?? after);
    const { payTo } = kind === "/settle" ? ownSeller : api;
    const payer = dice.pick(payers);
    const { body, authorization } = await signPayment(payer, { ...api.terms, payTo });
    const order = { number, kind, payer: payer.address, payTo, nonce: authorization.nonce };
    if (kind === "/settle")
      return {
        ...order,
        path: "/facilitator/settle",
        request: {
          json: body,
          headers: { "x-service-key": serviceKey, "idempotency-key": `order-${number}` },
        },
      };
    const extensions = kind.endsWith("id")
      ? { "payment-identifier": { info: { id: randomUUID() } } }
      : undefined;
    const headers = { "payment-signature": encodeHeader({ ...body.paymentPayload, extensions }) };
    return { ...order, path: `/relay/${api.apiId}/paid/${number}`, request: { headers } };
  }

  return {
    keys,
    limitCents,
    wallets: [...keys, ...payers].map(({ address }) => address),
    sellers: [after, deferred, before, idempotent, forKeys, ownSeller].map(({ payTo }) => payTo),
    produced,
    newOrder,
  };
}
