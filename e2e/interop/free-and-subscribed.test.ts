import {
  extractOffersFromPaymentRequired,
  extractReceiptFromResponse,
  verifyOfferSignatureEIP712,
  verifyReceiptSignatureEIP712,
} from "@x402/extensions/offer-receipt";
import { appendPaymentIdentifierToExtensions, generatePaymentId } from "@x402/extensions/payment-identifier";
import { wrapFetchWithSIWx } from "@x402/extensions/sign-in-with-x";
import { SignJWT } from "jose";
import { describe, expect, test } from "vitest";
import { officialFetch, officialPayment } from "../harness/official-client";
import { GOODS, gate } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, newWallet } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { send, succeeded, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const atOnce = (count, call) => Promise.all(Array.from({ length: count }, (_, i) => call(i)));
const failsOnRequest = (response, { url }) => response.writeHead(url.includes("fail") ? 500 : 200).end(GOODS);

async function statuses(count, call) {
  const seen = [];
  for (let i = 0; i < count; i++) seen.push((await call(i)).status);
  return seen;
}

describe.concurrent("a free tier", () => {
  const listFree = (freeTier, fields) => stack.listApi(failsOnRequest, { freeTier, ...fields });
  const asWallet = (api, wallet, path = "/paid") =>
    send(api.url + path, { headers: { "x-wallet-address": wallet } });
  const tierOf = async (api) =>
    succeeded(await api.owner.call("GET", `/v1/free-tiers?apiId=${api.apiId}`)).freeTiers[0];

  test("of 5 gives exactly 5 of 50 parallel calls, across replicas, and then takes payment", async () => {
    const api = await listFree({ perBuyerLimit: 5, resetPeriod: "daily" });
    const answers = await atOnce(50, (i) => send(stack.spread(`${api.url}/paid`, i)));
    expect(tally(answers)).toEqual({ 200: 5, 402: 45 });
    const free = answers.filter(({ status }) => status === 200).map(({ headers }) => headers);
    expect(free.map((headers) => headers["x-free-calls-remaining"]).toSorted()).toEqual([
      "0",
      "1",
      "2",
      "3",
      "4",
    ]);
    expect(free[0]).toMatchObject({ "x-free-calls-total": "5", "cache-control": "private, no-store" });
    expect(api.origin.requests.map(({ headers }) => headers["x-meterlock-free"])).toEqual(
      Array(5).fill("true"),
    );
    expect((await officialFetch(await stack.base.newPayer(), stack.base)(`${api.url}/paid`)).status).toBe(
      200,
    );
    expect(await api.earned()).toBe(10_000n);
  });

  test("caps made-up buyers by their address, whatever it claims to forward for", async () => {
    const api = await listFree({ perBuyerLimit: 2 });
    const answers = await atOnce(30, (i) =>
      send(`${api.url}/paid`, {
        headers: { "x-wallet-address": newAddress(), "x-forwarded-for": `10.0.0.${i}` },
      }),
    );
    expect(tally(answers)).toEqual({ 200: 8, 402: 22 });
  });

  test("keeps to its global cap and its paths, and does not count a failed call", async () => {
    const endpoints = [{ method: "GET", path: "/*", usdPrice: "0.01" }];
    const api = await listFree({ perBuyerLimit: 1, globalCap: 2, paths: ["/docs/*"] }, { endpoints });
    const first = newAddress();
    expect((await asWallet(api, first, "/other")).status).toBe(402);
    expect(await statuses(3, () => asWallet(api, first, "/docs/fail"))).toEqual([500, 500, 500]);
    expect(await statuses(3, (i) => asWallet(api, i ? newAddress() : first, "/docs/a"))).toEqual([
      200, 200, 402,
    ]);
  });

  test("counts a JWT's subject only if the seller's key verifies it", async () => {
    const jwtKey = "a shared secret that is long enough";
    const api = await listFree({ perBuyerLimit: 1, jwtKey });
    const as = async (sub, key) => {
      const token = await new SignJWT({ sub }).setProtectedHeader({ alg: "HS256" }).sign(Buffer.from(key));
      return send(`${api.url}/paid`, { headers: { authorization: `Bearer ${token}` } });
    };
    expect(await statuses(6, (i) => as(`user ${i}`, jwtKey))).toEqual(Array(6).fill(200));
    expect((await as("user 0", jwtKey)).status).toBe(402);
    expect(await statuses(2, (i) => as(`forged ${i}`, "another key"))).toEqual([200, 402]);
    expect((await api.owner.call("GET", api.path)).text).not.toContain(jwtKey);
  });

  test("counts a wallet only once it has signed in, where the seller asks", async () => {
    const api = await listFree({ perBuyerLimit: 1, walletSignature: true });
    expect(await statuses(2, () => asWallet(api, newAddress()))).toEqual([200, 402]);
    const signedIn = wrapFetchWithSIWx(fetch, newWallet());
    expect(await statuses(2, () => signedIn(`${api.url}/paid`))).toEqual([200, 402]);
  });

  test("shows use for each buyer, and a reset or a new limit holds at once", async () => {
    const api = await listFree({ perBuyerLimit: 2, perIpLimit: 2, resetPeriod: "monthly" });
    const wallet = newAddress();
    const buyerId = `wallet:${wallet.toLowerCase()}`;
    expect(await statuses(3, () => asWallet(api, wallet))).toEqual([200, 200, 402]);
    const tier = await tierOf(api);
    const path = `/v1/free-tiers/${tier.id}`;
    expect(tier).toMatchObject({ used: 2, buyers: 1, resetsAt: expect.stringMatching(/-01T00:00/) });
    expect((await api.owner.call("GET", `${path}/buyers`)).json.buyers).toMatchObject([
      { buyerId, used: 2, remaining: 0 },
    ]);
    succeeded(await api.owner.call("POST", `${path}/reset`, { buyerId }));
    expect(await statuses(3, () => asWallet(api, wallet))).toEqual([200, 200, 402]);
    expect(
      succeeded(await api.owner.call("PATCH", path, { perBuyerLimit: 3, perIpLimit: null })).resetPeriod,
    ).toBe("monthly");
    expect(await statuses(2, () => asWallet(api, wallet))).toEqual([200, 402]);
    await stack.sql("update free_calls set period = 'monthly 2020-01-01' where tier_id = $1", tier.id);
    expect((await asWallet(api, wallet)).status).toBe(200);
    succeeded(await api.owner.call("PATCH", api.path, { freeTier: null }));
    expect((await asWallet(api, newAddress())).status).toBe(402);
  });

  test("of a seller's own server keeps a change made here until the code's limits change", async () => {
    const { owner } = await stack.listApi();
    const buyer = { id: "user:a", ip: "ip:192.0.2.1", claimed: false };
    const take = async (perBuyerLimit) =>
      succeeded(
        await owner.call("POST", "/v1/free-tiers/use", {
          name: "mine",
          limits: { perBuyerLimit },
          buyer,
          path: "/",
        }),
      );
    expect(await take(1)).toMatchObject({ free: true, remaining: 0 });
    const [{ id }] = (await owner.call("GET", "/v1/free-tiers")).json.freeTiers;
    succeeded(await owner.call("PATCH", `/v1/free-tiers/${id}`, { perBuyerLimit: 9 }));
    expect(await take(1)).toMatchObject({ free: true, remaining: 7 });
    expect(await take(2)).toEqual({ free: false });
  });

  test.each([
    [{ perBuyerLimit: -1 }, /perBuyerLimit/],
    [{ perBuyerLimit: 1, globalcap: 1 }, /globalcap/],
    [{ perBuyerLimit: 1, paths: ["docs"] }, /expected a path/],
    [{ perBuyerLimit: 1, jwtKey: "-----BEGIN PUBLIC KEY-----" }, /expected a PEM public key/],
  ])("%j is refused", async (freeTier, cause) => {
    const api = await stack.listApi();
    expect(await api.owner.call("PATCH", api.path, { freeTier })).toMatchObject(
      refusal(400, "invalid_request", cause),
    );
  });
});

describe.concurrent("a subscription", () => {
  const route = (path, subscription, usdPrice = "0.10") => ({ method: "GET", path, usdPrice, subscription });
  const listPlan = (...endpoints) => stack.listApi(failsOnRequest, { endpoints });
  const subscriber = (wallet) => officialFetch(wallet, stack.base, wrapFetchWithSIWx(fetch, wallet));

  test("of three calls is paid once by the official client, which then signs in", async () => {
    const [api, wallet] = await Promise.all([listPlan(route("/paid", { calls: 3 })), stack.base.newPayer()]);
    const call = (query = "") => subscriber(wallet)(`${api.url}/paid${query}`);
    expect((await call()).headers.has("payment-response")).toBe(true);
    expect((await call("?fail")).status).toBe(500);
    for (const left of ["1", "0"])
      expect((await call()).headers.get("x-subscription-calls-remaining")).toBe(left);
    expect(await api.earned()).toBe(100_000n);
    expect(api.origin.requests.at(-1).headers["x-meterlock-payer"]).toBe(wallet.address);
    expect((await wrapFetchWithSIWx(fetch, wallet)(`${api.url}/paid`)).status).toBe(402);
    expect((await call()).status).toBe(200);
    expect(await api.earned()).toBe(200_000n);
    expect((await api.owner.call("GET", "/v1/passes")).json.passes).toMatchObject([
      { callsLeft: 2, active: true },
      { callsLeft: 0, active: false },
    ]);
  });

  test("for a time opens its plan's routes and no others, until it ends", async () => {
    const plan = { seconds: 3600, plan: "pro" };
    const [api, wallet] = await Promise.all([
      listPlan(route("/a", plan), route("/b", plan), route("/c", { seconds: 3600 })),
      stack.base.newPayer(),
    ]);
    const signedIn = (path, who = wallet) => wrapFetchWithSIWx(fetch, who)(api.url + path);
    await subscriber(wallet)(`${api.url}/a`);
    expect(Date.parse((await signedIn("/b")).headers.get("x-subscription-expires"))).toBeGreaterThan(
      Date.now(),
    );
    expect((await signedIn("/c")).status).toBe(402);
    expect((await signedIn("/a", newWallet())).status).toBe(402);
    await stack.sql(
      "update payments set settled_at = settled_at - interval '1 hour' where scope = $1",
      api.apiId,
    );
    expect((await signedIn("/a")).status).toBe(402);
  });

  test("is bought once by a wallet that pays ten times at once", async () => {
    const [api, wallet] = await Promise.all([
      listPlan(route("/paid", { seconds: 3600 })),
      stack.base.newPayer("2"),
    ]);
    const payments = await atOnce(10, () => officialPayment(wallet, stack.base, `${api.url}/paid`));
    expect(tally(await atOnce(10, (i) => send(stack.spread(`${api.url}/paid`, i), payments[i])))).toEqual({
      200: 10,
    });
    expect(await api.earned()).toBe(100_000n);
  });

  test("is opened by neither a used sign-in nor the payment that the chain shows", async () => {
    const [api, wallet] = await Promise.all([
      listPlan(route("/paid", { seconds: 3600 })),
      stack.base.newPayer(),
    ]);
    const url = `${api.url}/paid`;
    const { headers } = await officialPayment(wallet, stack.base, url);
    expect(await statuses(2, () => send(url, { headers }))).toEqual([200, 402]);
    expect((await wrapFetchWithSIWx(fetch, wallet)(url)).status).toBe(200);
    const used = api.origin.requests.at(-1).headers["sign-in-with-x"];
    expect((await send(stack.spread(url, 1), { headers: { "sign-in-with-x": used } })).status).toBe(402);
  });

  test("is not had for a call that failed, nor stretched over a dearer route", async () => {
    const endpoints = [route("/*", { seconds: 3600 }), { method: "GET", path: "/report", usdPrice: "0.01" }];
    const [api, wallet] = await Promise.all([listPlan(...endpoints), stack.base.newPayer()]);
    const signedIn = (path) => wrapFetchWithSIWx(fetch, wallet)(api.url + path);
    expect((await subscriber(wallet)(`${api.url}/fail`)).status).toBe(500);
    expect((await signedIn("/a")).status).toBe(402);
    await subscriber(wallet)(`${api.url}/a`);
    expect([(await signedIn("/a")).status, (await signedIn("/Report")).status]).toEqual([200, 402]);
  });

  test("is paid once by a metered key, which then signs in", async () => {
    const [api, key] = await Promise.all([
      listPlan(route("/paid", { calls: 10 })),
      stack.fundedKey({ maxPerPeriodUsd: "0.10" }),
    ]);
    expect(await statuses(3, () => key.call(`${api.url}/paid`))).toEqual([200, 200, 200]);
    expect((await key.usage()).spentUsd).toBe(0.1);
  });

  test("cannot have two prices in one plan", async () => {
    const plan = { calls: 5, plan: "pro" };
    await expect(listPlan(route("/a", plan), route("/b", plan, "5"))).rejects.toThrow(/same price/);
  });
});

test("a hosted origin cannot have a key's wallet sign in to this instance", async () => {
  const info = {
    domain: new URL(stack.url).host,
    uri: `${stack.url}/`,
    version: "1",
    nonce: "chosenbyseller",
    issuedAt: new Date().toISOString(),
  };
  const offer = {
    x402Version: 2,
    accepts: [{}],
    extensions: { "sign-in-with-x": { info, supportedChains: [{ chainId: "eip155:84532" }] } },
  };
  const script = (response) =>
    response.writeHead(402, { "payment-required": encodeHeader(offer) }).end(JSON.stringify(offer));
  const [api, key] = await Promise.all([
    stack.listApi(script, { endpoints: [{ method: "GET", path: "/free", usdPrice: 0 }] }),
    stack.fundedKey(),
  ]);
  await key.call(`${api.url}/free`);
  expect(api.origin.requests.map(({ headers }) => headers["sign-in-with-x"])).toEqual([undefined]);
});

describe.concurrent("a payment id", () => {
  async function identified(script) {
    const [api, wallet] = await Promise.all([stack.listApi(script), stack.base.newPayer()]);
    const [url, id] = [`${api.url}/paid`, generatePaymentId()];
    const change = (offer) => appendPaymentIdentifierToExtensions(offer.extensions, id);
    const call = async (extra = {}, who = wallet) =>
      send(url, { ...extra, headers: (await officialPayment(who, stack.base, url, { change })).headers });
    return { api, call };
  }

  test("gets a retry its answer, though it is signed anew, and is refused for another request", async () => {
    const { api, call } = await identified((response, { body }) => response.end(`${body} ${Math.random()}`));
    const [first, second] = [await call({ body: "a" }), await call({ body: "a" })];
    expect(first.text).toMatch(/^a /);
    expect(second).toMatchObject({
      text: first.text,
      headers: { "payment-response": first.headers["payment-response"] },
    });
    expect(await call({ body: "b" })).toMatchObject(refusal(409, "idempotency_mismatch"));
    expect(await api.earned()).toBe(10_000n);
    expect((await call({ body: "a" }, await stack.base.newPayer())).text).not.toBe(first.text);
  });

  test("keeps the answer of a buyer who hung up", async () => {
    const [resume, hangUp] = [gate(), new AbortController()];
    const { api, call } = await identified(async (response) => (await resume.opened, response.end(GOODS)));
    const dropped = call({ signal: hangUp.signal }).catch(() => {});
    await eventually(() => expect(api.origin.requests).toHaveLength(1));
    hangUp.abort();
    await dropped;
    expect(await call()).toMatchObject(refusal(409, "payment_in_use"));
    resume.open();
    await eventually(async () => expect((await call()).text).toBe(GOODS));
    expect(api.origin.requests).toHaveLength(1);
    expect(await api.earned()).toBe(10_000n);
  });

  test("is not charged again for an answer too large to keep", async () => {
    const { api, call } = await identified((response) => response.end(Buffer.alloc(2_000_000)));
    expect((await call()).body).toHaveLength(2_000_000);
    expect(await call()).toMatchObject(refusal(409, "already_answered"));
    expect(await api.earned()).toBe(10_000n);
  });

  test("on a payment that nobody signed stores nothing", async () => {
    const [api, wallet] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
    const id = generatePaymentId();
    const change = (offer) => appendPaymentIdentifierToExtensions(offer.extensions, id);
    const { payment, headers } = await officialPayment(wallet, stack.base, `${api.url}/paid`, { change });
    const forged = {
      "payment-signature": encodeHeader({ ...payment, payload: { ...payment.payload, signature: "0x00" } }),
    };
    expect((await send(`${api.url}/paid`, { headers: forged, body: "a" })).status).toBe(402);
    expect((await send(`${api.url}/paid`, { headers, body: "b" })).status).toBe(200);
  });

  test("can be tried again after the origin failed", async () => {
    const answers = [500, 200];
    const { api, call } = await identified((response) => response.writeHead(answers.shift()).end());
    expect(await statuses(2, () => call())).toEqual([500, 200]);
    expect(await api.earned()).toBe(10_000n);
  });
});

test("the official extension finds the API's own key behind its offers and receipts", async () => {
  const [api, wallet] = await Promise.all([
    stack.listApi(undefined, { signOffers: true }),
    stack.base.newPayer(),
  ]);
  const { offerSigner } = succeeded(await api.owner.call("GET", api.path));
  const url = `${api.url}/paid`;
  const [offer] = extractOffersFromPaymentRequired(
    decodeHeader((await send(url)).headers["payment-required"]),
  );
  expect(await verifyOfferSignatureEIP712(offer)).toMatchObject({
    signer: offerSigner,
    payload: { resourceUrl: url, amount: "10000" },
  });
  const receipt = extractReceiptFromResponse(await officialFetch(wallet, stack.base)(url));
  expect(await verifyReceiptSignatureEIP712(receipt)).toMatchObject({
    signer: offerSigner,
    payload: { payer: wallet.address },
  });
  expect(succeeded(await api.owner.call("PATCH", api.path, { signOffers: false })).offerSigner).toBeNull();
  expect(succeeded(await api.owner.call("PATCH", api.path, { signOffers: true })).offerSigner).toBe(
    offerSigner,
  );
});

test("the catalogue and /.well-known/x402 show listed APIs only, without their origins", async () => {
  const endpoints = [{ method: "GET", path: "/tides", usdPrice: "0.01", description: "100% of harbours" }];
  const [listed, hidden] = await Promise.all(
    [true, false].map((shown) => stack.listApi(undefined, { name: "Ocean", listed: shown, endpoints })),
  );
  const search = (q) => send(`${stack.url}/v1/catalog?q=${encodeURIComponent(q)}`);
  for (const q of ["ocean", "TIDES harbours", "100%"])
    expect((await search(q)).json.apis).toMatchObject([
      { apiId: listed.apiId, endpoints: [{ usdPrice: 0.01 }] },
    ]);
  for (const q of ["ocean desert", "_", "' or 1=1"]) expect((await search(q)).json.apis).toEqual([]);
  expect((await search("")).text).not.toContain(listed.origin.url);
  const { resources } = (await send(`${stack.url}/.well-known/x402`)).json;
  expect(resources).toContain(`${listed.url}/tides`);
  expect(resources).not.toContain(`${hidden.url}/tides`);
});

test("the audit passes", () => stack.expectAuditToPass());
