import { createServer } from "node:http";
import { Readable } from "node:stream";
import { inspect } from "node:util";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { UptoEvmScheme } from "@x402/evm/upto/server";
import { paymentMiddleware, setSettlementOverrides, x402ResourceServer } from "@x402/express";
import * as extensions from "@x402/extensions";
import axios from "axios";
import express from "express";
import { createWalletClient, http, parseEther } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { paymentMiddleware as paymentMiddlewareV1 } from "x402-express";
import {
  createX402Client,
  decodeReceipt,
  paymentOf,
  readOffer,
  verifyOffer,
  verifyReceipt,
  withPaymentInterceptor,
  wrapFetchWithPayment,
} from "@/lib/sdk/client";
import { GOODS, listen, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, newWallet, requirementsOf } from "../harness/payer";
import { send } from "../harness/send";
import { startSeller } from "../harness/seller";
import { eventually, useStack } from "../harness/stack";
import { give, holding, tokenOf } from "../harness/swaps";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

const route = (fields) => ({ endpoints: [{ method: "ANY", path: "/paid", usdPrice: "0.01", ...fields }] });
const many = (count, call) => Promise.allSettled(Array.from({ length: count }, call));
const failure = (call) =>
  call.then(
    (answer) => expect.unreachable(`It answered ${answer.status}.`),
    (error) => error,
  );

async function hosted(script, fields) {
  const api = await stack.listApi(script, fields);
  return { ...api, url: `${api.url}/paid` };
}

/** A client whose wallet holds `funds`, and a count of the payments that it has signed. */
async function newBuyer(options = {}, funds = [["base", "USDC", "1"]]) {
  const wallet = newWallet();
  for (const [chain, token, amount] of funds) await give(stack, stack[chain], wallet.address, amount, token);
  const signed = vi.fn(wallet.signTypedData);
  const account = { ...wallet, signTypedData: signed };
  const client = createX402Client({ account, gateway: stack.url, ...options });
  return { client, signed, wallet, address: wallet.address };
}

const scripted = (script) => startSeller({ chains: [stack.base], ...script });

async function expectGoods(response) {
  expect([response.status, await response.text()]).toEqual([200, GOODS]);
}

// The retries take a minute, so they run beside the other tests.
let neverAnswered;
beforeAll(async () => {
  const seller = await scripted({ paid: (response) => response.destroy() });
  const { client, signed } = await newBuyer();
  neverAnswered = { seller, signed, outcome: client.fetch(seller.url).catch((error) => error) };
});

describe.concurrent("a hosted API", () => {
  test("is paid once, with a receipt", async () => {
    const [api, { client, address }] = await Promise.all([hosted(), newBuyer({ budgetUsd: 1 })]);

    const response = await client.fetch(api.url);

    await expectGoods(response);
    expect(decodeReceipt(response)).toMatchObject({ success: true, payer: address });
    expect(await api.earned()).toBe(10_000n);
    expect(client.spending()).toEqual({ spentUsd: "0.01", heldUsd: "0", remainingUsd: "0.99" });
    expect(await client.getBalance("base-sepolia")).toMatchObject({ amount: 990_000n, usd: "0.99" });
  });

  test("is paid with nothing but a private key", async () => {
    const privateKey = generatePrivateKey().slice(2);
    const [api] = await Promise.all([
      hosted(),
      stack.base.fund(createX402Client({ privateKey }).address, "1"),
    ]);

    await expectGoods(await wrapFetchWithPayment(fetch, { privateKey, maxPerPaymentUsd: "$0.01" })(api.url));
  });

  test("is paid by hand with signPayment, which holds the price until the chain shows it", async () => {
    const [api, { client }] = await Promise.all([hosted(), newBuyer()]);
    const asked = await fetch(api.url);
    expect((await client.getQuotes(asked))[0]).toMatchObject({
      usd: "0.01",
      symbol: "USDC",
      payTo: api.payTo,
    });

    const { headers } = await client.signPayment(asked);

    expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0", heldUsd: "0.01" });
    await expectGoods(await fetch(api.url, { headers }));
    expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0.01", heldUsd: "0" });
  });

  test("is paid by permits, one after another under parallel calls", async () => {
    const api = await hosted(undefined, { token: "RUSD" });
    const { client } = await newBuyer({ budgetUsd: 1 }, [["base", "RUSD", "1"]]);

    for (const response of await Promise.all([1, 2, 3].map(() => client.fetch(api.url))))
      await expectGoods(response);

    expect(await holding(stack.base, "RUSD", api.payTo)).toBe(parseEther("0.03"));
    expect(client.spending().spentUsd).toBe("0.03");
  });

  test("is paid over Permit2, with a sponsored approval", async () => {
    const api = await hosted(undefined, route({ assetTransferMethod: "permit2" }));
    const { client } = await newBuyer({
      selectOffer: (quotes) => quotes.find(({ method }) => method === "permit2"),
    });

    for (const response of await Promise.all([1, 2].map(() => client.fetch(api.url))))
      await expectGoods(response);

    expect(await api.earned()).toBe(20_000n);
  });

  test("charges upto what was used, and the rest goes back to the budget", async () => {
    const report = (response) => response.setHeader("x-meterlock-usage", "3").end(GOODS);
    const api = await hosted(report, route({ scheme: "upto", usdPrice: "0.10", usdPerUnit: "0.001" }));
    const { client } = await newBuyer({ budgetUsd: "0.104" });

    await expectGoods(await client.fetch(api.url));
    await expectGoods(await client.fetch(api.url));

    expect(client.spending()).toEqual({ spentUsd: "0.006", heldUsd: "0", remainingUsd: "0.098" });
    expect(await failure(client.fetch(api.url))).toMatchObject({ code: "BUDGET_EXCEEDED" });
    expect(await api.earned()).toBe(6000n);
  });

  test("charges a streamed upto answer, which only the chain reports", async () => {
    const stream = (response) => {
      response
        .writeHead(200, { "content-type": "text/event-stream", trailer: "x-meterlock-usage" })
        .write(GOODS);
      response.addTrailers({ "x-meterlock-usage": "7" });
      response.end();
    };
    const api = await hosted(stream, route({ scheme: "upto", usdPrice: "0.10", usdPerUnit: "0.001" }));
    const { client } = await newBuyer();

    await expectGoods(await client.fetch(api.url));

    await eventually(async () =>
      expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0.007", heldUsd: "0" }),
    );
  });

  test("sells a subscription once, and takes a sign-in after that", async () => {
    const api = await hosted(undefined, route({ subscription: { calls: 3 } }));
    const { client, signed } = await newBuyer();

    for (const _ of [1, 2, 3]) await expectGoods(await client.fetch(api.url));
    expect(signed).toHaveBeenCalledTimes(1);
    await expectGoods(await client.fetch(api.url));

    expect(await api.earned()).toBe(20_000n);
  });

  test("signs offers and receipts that check out only unchanged, for its signer", async () => {
    const [api, { client, address }] = await Promise.all([
      hosted(undefined, { signOffers: true }),
      newBuyer(),
    ]);
    const expected = { signer: (await api.owner.call("GET", api.path)).json.offerSigner, url: api.url };
    const offer = await readOffer(await fetch(api.url));
    const receipt = decodeReceipt(await client.fetch(api.url));

    expect(await verifyOffer(offer, expected)).toBe(true);
    expect(await verifyReceipt(receipt, { ...expected, payer: address })).toBe(true);
    const redirected = { ...offer, accepts: [{ ...offer.accepts[0], payTo: newAddress() }] };
    const forgeries = [
      verifyOffer(redirected, expected),
      verifyOffer(offer, { ...expected, signer: newAddress() }),
      verifyOffer(offer, { ...expected, url: `${api.url}/other` }),
      verifyOffer({ ...offer, extensions: undefined }, expected),
      verifyReceipt(receipt, { signer: newAddress() }),
      verifyReceipt(receipt, { ...expected, payer: newAddress() }),
      verifyReceipt({ ...receipt, transaction: "0x1" }, expected),
      verifyReceipt(null, expected),
    ];
    expect(await Promise.all(forgeries)).not.toContain(true);
  });

  test("gives the paid answer again when it was lost on the way", async () => {
    const api = await hosted();
    let lost = 0;
    const lossy = async (url, init) => {
      const response = await fetch(url, init);
      if (!decodeReceipt(response) || lost++) return response;
      await response.text();
      throw new TypeError("fetch failed");
    };
    const { client, signed } = await newBuyer();

    await expectGoods(await wrapFetchWithPayment(lossy, client)(api.url));

    expect(signed).toHaveBeenCalledTimes(1);
    expect([lost, await api.earned(), api.origin.requests.length]).toEqual([2, 10_000n, 1]);
  });

  const form = () => {
    const body = new FormData();
    body.set("note", new Blob(["Zürich ☂"]), "note.txt");
    return body;
  };
  test.each([
    ["a Request", (url) => [new Request(url, { method: "PUT", body: "Zürich ☂" })]],
    ["a stream", (url) => [url, { method: "POST", body: new Blob(["Zürich ☂"]).stream() }]],
    ["a form", (url) => [new URL(url), { method: "POST", body: form() }]],
  ])("gets the body of %s whole", async (_name, request) => {
    const [api, { client }] = await Promise.all([hosted(), newBuyer()]);

    await expectGoods(await client.fetch(...request(api.url)));

    const [{ body, headers }] = api.origin.requests;
    const got = new Response(body, { headers: { "content-type": headers["content-type"] ?? "" } });
    const isForm = headers["content-type"]?.startsWith("multipart/");
    expect(await (isForm ? (await got.formData()).get("note") : got).text()).toBe("Zürich ☂");
  });
});

describe.concurrent("the official middleware", () => {
  async function startShop({ scheme = "exact", extra, declared, extension, used }) {
    const { network, usdc } = stack.base;
    const [payTo, app] = [newAddress(), express()];
    const { url } = await listen(createServer(app));
    const server = new x402ResourceServer(new HTTPFacilitatorClient(stack.facilitator))
      .register(network.id, new ExactEvmScheme())
      .register(network.id, new UptoEvmScheme());
    if (extension) server.registerExtension(extension(url));
    const price = { asset: usdc, amount: "10000", extra: { ...network.tokens[0].domain, ...extra } };
    const accepts = { scheme, network: network.id, price, payTo };
    const ids = [];
    app.use(paymentMiddleware({ "GET /paid": { accepts, extensions: declared } }, server));
    app.get("/paid", (request, response) => {
      const header = request.get("payment-signature");
      if (header) ids.push(extensions.extractPaymentIdentifier(decodeHeader(header)));
      if (used) setSettlementOverrides(response, { amount: used });
      response.send(GOODS);
    });
    return { url: `${url}/paid`, ids, earned: () => stack.base.balanceOf(payTo) };
  }
  const PERMIT2 = { assetTransferMethod: "permit2" };
  const sponsored = extensions.declareEip2612GasSponsoringExtension();

  test("takes exact, with a new payment id each time", async () => {
    const declared = { "payment-identifier": extensions.declarePaymentIdentifierExtension(true) };
    const [shop, { client }] = await Promise.all([startShop({ declared }), newBuyer()]);

    for (const _ of [1, 2]) await expectGoods(await client.fetch(shop.url));

    expect(await shop.earned()).toBe(20_000n);
    expect(new Set(shop.ids.filter(extensions.isValidPaymentId)).size).toBe(2);
  });

  test("takes v1", async () => {
    const payTo = newAddress();
    const routes = { "GET /paid": { price: "$0.01", network: "base-sepolia" } };
    const app = express()
      .use(paymentMiddlewareV1(payTo, routes, stack.facilitator))
      .get("/paid", (_request, response) => response.send(GOODS));
    const [{ url }, { client }] = await Promise.all([listen(createServer(app)), newBuyer()]);

    await expectGoods(await client.fetch(`${url}/paid`));

    expect([await stack.base.balanceOf(payTo), client.spending().spentUsd]).toEqual([10_000n, "0.01"]);
  });

  test("takes Permit2 with a sponsored approval", async () => {
    const [shop, { client }] = await Promise.all([
      startShop({ extra: PERMIT2, declared: sponsored }),
      newBuyer(),
    ]);

    await expectGoods(await client.fetch(shop.url));

    expect(await shop.earned()).toBe(10_000n);
  });

  test("takes Permit2 with no sponsor only after approvePermit2", async () => {
    const [shop, { client, signed, wallet }] = await Promise.all([startShop({ extra: PERMIT2 }), newBuyer()]);
    const required = {
      code: "PERMIT2_APPROVAL_REQUIRED",
      message: expect.stringContaining("approvePermit2"),
    };
    expect(await failure(client.fetch(shop.url))).toMatchObject(required);
    expect(signed).not.toHaveBeenCalled();
    expect(await failure(createX402Client({ account: wallet }).fetch(shop.url))).toMatchObject(required);

    await client.approvePermit2("base-sepolia", "USDC");

    await expectGoods(await client.fetch(shop.url));
    expect(await shop.earned()).toBe(10_000n);
  });

  test("takes upto, and the budget counts what moved, under parallel calls too", async () => {
    const [shop, { client }] = await Promise.all([
      startShop({ scheme: "upto", declared: sponsored, used: "1500" }),
      newBuyer(),
    ]);
    await expectGoods(await client.fetch(shop.url));
    expect(client.spending()).toMatchObject({ spentUsd: "0.0015", heldUsd: "0" });

    await client.approvePermit2("base-sepolia");
    await many(9, () => client.fetch(shop.url));

    expect(await shop.earned()).toBe(15_000n);
    expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0.015", heldUsd: "0" });
  });

  test("is not believed when its upto receipt says less than it took", async () => {
    const [shop, { client, wallet }] = await Promise.all([
      startShop({ scheme: "upto", declared: sponsored }),
      newBuyer(),
    ]);
    const lying = async (url, init) => {
      const response = await fetch(url, init);
      const receipt = decodeReceipt(response);
      const headers = receipt && { "payment-response": encodeHeader({ ...receipt, amount: "1" }) };
      return headers ? new Response(response.body, { headers }) : response;
    };

    await expectGoods(await wrapFetchWithPayment(lying, client)(shop.url));
    expect(client.spending()).toMatchObject({ spentUsd: "0.01", heldUsd: "0" });

    await client.approvePermit2("base-sepolia");
    const blind = createX402Client({ account: wallet, fetch: lying });
    await expectGoods(await blind.fetch(shop.url));
    expect(await blind.refreshSpending()).toMatchObject({ spentUsd: "0", heldUsd: "0.01" });
  });

  test("takes a sign-in from a wallet that has paid", async () => {
    const storage = new extensions.InMemorySIWxStorage();
    const extension = (origin) => extensions.createSIWxResourceServerExtension({ storage, origin });
    const declared = extensions.declareSIWxExtension({ statement: "Welcome back" });
    const [shop, { client }] = await Promise.all([startShop({ declared, extension }), newBuyer()]);

    for (const _ of [1, 2, 3]) await expectGoods(await client.fetch(shop.url));

    expect(await shop.earned()).toBe(10_000n);
  });

  test("signs offers and receipts that check out", async () => {
    const seller = newWallet();
    const issuer = extensions.createEIP712OfferReceiptIssuer(
      `did:pkh:eip155:1:${seller.address}`,
      seller.signTypedData,
    );
    const extension = () => extensions.createOfferReceiptExtension(issuer);
    const declared = extensions.declareOfferReceiptExtension();
    const [shop, { client }] = await Promise.all([startShop({ declared, extension }), newBuyer()]);
    const expected = { signer: seller.address, url: shop.url };

    expect(await verifyOffer(await readOffer(await fetch(shop.url)), expected)).toBe(true);
    expect(await verifyReceipt(decodeReceipt(await client.fetch(shop.url)), expected)).toBe(true);
  });
});

describe.concurrent("limits", () => {
  test("50 parallel calls spend exactly the budget", async () => {
    const [api, { client, signed }] = await Promise.all([hosted(), newBuyer({ budgetUsd: "0.075" })]);

    const calls = await many(50, () => client.fetch(api.url));

    const outcomes = calls.map(({ value, reason }) => value?.status ?? reason.code).sort();
    expect(outcomes).toEqual([...Array(7).fill(200), ...Array(43).fill("BUDGET_EXCEEDED")]);
    expect(signed).toHaveBeenCalledTimes(7);
    expect(await api.earned()).toBe(70_000n);
    expect(client.spending()).toEqual({ spentUsd: "0.07", heldUsd: "0", remainingUsd: "0.005" });
  });

  test("a seller that keeps payments and says no gets no more than the budget", async () => {
    const seller = await scripted({ paid: (_response, sale) => sale.askAgain() });
    const { client } = await newBuyer({ budgetUsd: "0.03" });

    await many(50, () => client.fetch(seller.url));
    await many(5, () => client.fetch(seller.url));

    expect(seller.payments).toHaveLength(3);
    await stack.base.submit(seller.payments[0]);
    expect(await client.refreshSpending()).toEqual({ spentUsd: "0.01", heldUsd: "0.02", remainingUsd: "0" });
  });

  test("a payment that expires unused frees its share", async () => {
    const seller = await scripted({
      maxTimeoutSeconds: 3,
      paid: (response) => response.writeHead(500).end(),
    });
    const { client } = await newBuyer({ budgetUsd: "0.01" });

    const response = await client.fetch(seller.url);

    expect([response.status, paymentOf(response).quote.usd]).toEqual([500, "0.01"]);
    expect(client.spending().remainingUsd).toBe("0");
    await eventually(async () => expect((await client.fetch(seller.url)).status).toBe(500));
    expect(client.spending().spentUsd).toBe("0");
  });

  test("a seller is not believed about a token's worth, or given a payment for a year", async () => {
    const extra = { name: "USDC", version: "2", decimals: 18, symbol: "USDC" };
    const asset = newAddress();
    const paid = (response) => response.end(GOODS);
    const dear = await scripted({ amount: 900_000n, offer: { extra } });
    const strange = await scripted({ maxTimeoutSeconds: 31_536_000, offer: { asset, extra }, paid });
    const floating = await scripted({ offer: { asset: tokenOf(stack.base, "GEM").address } });
    const { client, signed, wallet } = await newBuyer({ maxPerPaymentUsd: 0.05 });

    expect(await failure(client.fetch(dear.url))).toMatchObject({ code: "PAYMENT_LIMIT_EXCEEDED" });
    expect(await failure(client.fetch(strange.url))).toMatchObject({ code: "UNKNOWN_TOKEN" });
    expect(await failure(client.fetch(floating.url))).toMatchObject({ code: "UNKNOWN_TOKEN" });
    expect(signed).not.toHaveBeenCalled();

    const tokens = [{ network: "base-sepolia", address: asset, decimals: 4, usdPrice: "0.5" }];
    const trusting = createX402Client({ account: wallet, budgetUsd: 1, tokens });
    await expectGoods(await trusting.fetch(strange.url));
    expect(trusting.spending().heldUsd).toBe("0.5");
    expect(Number(strange.payments[0].authorization.validBefore)).toBeLessThanOrEqual(
      Date.now() / 1000 + 3600,
    );
  });

  test("confirm and selectOffer see the price, and can decline it but not change it", async () => {
    const seller = await scripted();
    const confirm = vi.fn(() => false);
    const { client, signed, wallet: account } = await newBuyer({ budgetUsd: 1, confirm });
    const cheapen = ([quote]) => Object.assign(quote, { usd: "0" });
    const outcomeWith = (options) => failure(createX402Client({ account, ...options }).fetch(seller.url));

    expect(await failure(client.fetch(seller.url))).toMatchObject({ code: "PAYMENT_DECLINED" });
    expect(await outcomeWith({ selectOffer: () => undefined })).toMatchObject({ code: "PAYMENT_DECLINED" });
    expect(await outcomeWith({ selectOffer: cheapen, budgetUsd: 0 })).toMatchObject({
      code: "BUDGET_EXCEEDED",
    });

    expect(confirm).toHaveBeenCalledWith(expect.objectContaining({ usd: "0.01", payTo: seller.payTo }));
    expect(signed).not.toHaveBeenCalled();
    expect(client.spending().remainingUsd).toBe("1");
  });
});

describe.concurrent("one request, one payment", () => {
  const refuse = (status, error) => (response) =>
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ error }));

  test("through dropped connections, settlement_pending and payment_in_use", async () => {
    const steps = [
      async (response, sale) => (await sale.settle(), response.destroy()),
      refuse(503, "settlement_pending"),
      refuse(409, "payment_in_use"),
      (response) => response.end(GOODS),
    ];
    const [seller, { client, signed }] = await Promise.all([
      scripted({ paid: (...given) => steps.shift()(...given) }),
      newBuyer(),
    ]);

    await expectGoods(await client.fetch(seller.url, { method: "POST", body: "order" }));

    expect(signed).toHaveBeenCalledTimes(1);
    expect(seller.payments).toEqual(Array(4).fill(seller.payments[0]));
    expect(seller.requests.map(({ body }) => String(body))).toEqual(Array(5).fill("order"));
  });

  test.each([
    ["TIMEOUT", (payment) => ({ payment: JSON.parse(JSON.stringify(payment)) })],
    ["ABORTED", ({ headers }) => ({ headers })],
  ])("%s carries the payment, which can be presented again", async (code, again) => {
    const controller = new AbortController();
    const steps = [() => code === "ABORTED" && controller.abort(), (response) => response.end(GOODS)];
    const seller = await scripted({ paid: (response) => steps.shift()(response) });
    const { client, signed } = await newBuyer({ timeoutMs: code === "TIMEOUT" ? 8000 : undefined });

    const error = await failure(client.fetch(seller.url, { signal: controller.signal }));

    expect(error.code).toBe(code);
    expect(inspect(error) + JSON.stringify(error)).not.toContain(error.payment.headers["payment-signature"]);
    await expectGoods(await client.fetch(seller.url, again(error.payment)));
    expect(signed).toHaveBeenCalledTimes(1);
    expect(seller.payments[1]).toEqual(seller.payments[0]);
  });

  test("a redirect after payment takes neither it nor credentials along, and is not paid for", async () => {
    const [free, another] = await Promise.all([startOrigin(), scripted()]);
    const receipt = encodeHeader({ success: true, transaction: "0x1", network: "eip155:84532" });
    const targets = [free.url, another.url];
    const paid = (response) =>
      response.writeHead(307, { location: targets.shift(), "payment-response": receipt }).end();
    const [seller, { client }] = await Promise.all([scripted({ paid }), newBuyer()]);

    const response = await client.fetch(seller.url, { headers: { authorization: "Bearer secret" } });

    await expectGoods(response);
    expect(decodeReceipt(response).transaction).toBe("0x1");
    expect(
      Object.keys(free.requests[0].headers).filter((name) => /payment|authorization/.test(name)),
    ).toEqual([]);
    expect((await client.fetch(seller.url)).status).toBe(402);
    expect(another.payments).toEqual([]);
  });

  test("after a redirect, only the URL that asked gets the payment, the second time too", async () => {
    const steps = [refuse(500, "busy"), (response) => response.end(GOODS)];
    const [seller, { client }] = await Promise.all([
      scripted({ paid: (response) => steps.shift()(response) }),
      newBuyer(),
    ]);
    const front = await startOrigin((response) => response.writeHead(303, { location: seller.url }).end());
    const init = { method: "POST", body: "job", headers: { authorization: "secret" } };

    const payment = paymentOf(await client.fetch(front.url, init));
    await expectGoods(await client.fetch(front.url, { ...init, payment }));

    expect(front.requests).toHaveLength(1);
    expect(seller.requests.map(({ method, headers }) => [method, headers.authorization])).toEqual(
      Array(3).fill(["GET", undefined]),
    );
  });

  test.each([
    ["in the header, for this site", 1, (url) => [url, "header"]],
    ["for another site", 0, () => ["https://bank.example", "header"]],
    ["in the body", 0, (url) => [url, "body"]],
  ])("a challenge %s is answered %i times", async (_name, times, challenge) => {
    const origin = await startOrigin((response) => {
      const [site, place] = challenge(origin.url);
      const info = {
        domain: new URL(site).host,
        uri: `${site}/`,
        version: "1",
        nonce: "12345678",
        issuedAt: "2026-01-01T00:00:00Z",
      };
      const offer = {
        x402Version: 2,
        accepts: [requirementsOf({ network: stack.base.network, payTo: newAddress(), amount: 1n }, 2)],
        extensions: {
          "sign-in-with-x": { info, supportedChains: [{ chainId: "eip155:1", type: "eip191" }] },
        },
      };
      response
        .writeHead(402, place === "header" ? { "payment-required": encodeHeader(offer) } : {})
        .end(JSON.stringify(offer));
    });

    await failure(createX402Client({ account: newWallet(), budgetUsd: 0 }).fetch(origin.url));

    expect(origin.requests.filter(({ headers }) => headers["sign-in-with-x"])).toHaveLength(times);
  });
});

describe.concurrent("errors", () => {
  test("INSUFFICIENT_BALANCE, before signing if the chain can be read", async () => {
    const [api, { client, signed, wallet }] = await Promise.all([hosted(), newBuyer({}, [])]);

    expect(await failure(client.fetch(api.url))).toMatchObject({
      code: "INSUFFICIENT_BALANCE",
      payment: undefined,
    });
    expect(signed).not.toHaveBeenCalled();
    const blind = await failure(createX402Client({ account: wallet }).fetch(api.url));
    expect(blind).toMatchObject({ code: "INSUFFICIENT_BALANCE", reason: "insufficient_funds" });
  });

  test("PAYMENT_EXPIRED", async () => {
    const [api, { client }] = await Promise.all([hosted(), newBuyer()]);
    const offer = await readOffer(await fetch(api.url));
    const payment = await client.signPayment({
      ...offer,
      accepts: [{ ...offer.accepts[0], maxTimeoutSeconds: 3 }],
    });
    await eventually(async () => expect((await client.refreshSpending()).heldUsd).toBe("0"));

    expect(await failure(client.fetch(api.url, { payment }))).toMatchObject({ code: "PAYMENT_EXPIRED" });
  });

  test("SETTLEMENT_FAILED", async () => {
    const receipt = encodeHeader({ success: false, errorReason: "invalid_transaction_state" });
    const seller = await scripted({
      paid: (response) => response.writeHead(402, { "payment-response": receipt }).end(),
    });
    const { client } = await newBuyer();

    expect(await failure(client.fetch(seller.url))).toMatchObject({ code: "SETTLEMENT_FAILED", payment: {} });
  });

  test("PAYMENT_FAILED", async () => {
    const [api, other, { client, signed }] = await Promise.all([hosted(), hosted(), newBuyer()]);
    const payment = await client.signPayment(await fetch(other.url));

    const error = await failure(client.fetch(api.url, { payment }));

    expect(error).toMatchObject({
      code: "PAYMENT_FAILED",
      reason: expect.stringContaining("recipient"),
      payment,
    });
    expect(signed).toHaveBeenCalledTimes(1);
  });

  test.each([
    [{ amount: "-1" }, "amount"],
    [{ amount: 0.01 }, "amount"],
    [{ payTo: `0x${"0".repeat(40)}` }, "payTo"],
    [{ network: "solana:mainnet" }, "not a known network"],
    [{ scheme: "barter" }, "barter"],
    [{ scheme: "upto" }, "facilitatorAddress"],
    [{ extra: null }, "name and version"],
  ])("INVALID_PAYMENT_REQUIREMENTS for %j", async (offer, cause) => {
    const seller = await scripted({ offer });

    const error = await failure(createX402Client({ account: newWallet() }).fetch(seller.url));

    expect(error).toMatchObject({
      code: "INVALID_PAYMENT_REQUIREMENTS",
      message: expect.stringContaining(cause),
    });
  });

  test("INVALID_PAYMENT_REQUIREMENTS keeps a 402 that is not x402", async () => {
    const origin = await startOrigin((response) => response.writeHead(402).end("Upgrade your plan"));

    const error = await failure(createX402Client({ account: newWallet() }).fetch(origin.url));

    expect([error.code, await error.response.text()]).toEqual([
      "INVALID_PAYMENT_REQUIREMENTS",
      "Upgrade your plan",
    ]);
  });

  test("SIGNATURE_REJECTED and a TIMEOUT at the prompt both free the budget", async () => {
    const seller = await scripted();
    const answers = [() => Promise.reject(new Error("Denied")), () => new Promise(() => {})];
    const account = { ...newWallet(), signTypedData: () => answers.shift()() };
    const client = createX402Client({ account, budgetUsd: 1, timeoutMs: 8000 });

    expect(await failure(client.fetch(seller.url))).toMatchObject({ code: "SIGNATURE_REJECTED" });
    expect(await failure(client.fetch(seller.url))).toMatchObject({ code: "TIMEOUT", payment: undefined });

    expect([answers, seller.payments, client.spending().remainingUsd]).toEqual([[], [], "1"]);
  });

  test("CHAIN_UNAVAILABLE", async () => {
    const api = await hosted(undefined, { token: "RUSD" });
    const account = newWallet();
    const selectOffer = (quotes) => quotes.find(({ method }) => method === "permit");
    const unavailable = { code: "CHAIN_UNAVAILABLE" };

    expect(await failure(createX402Client({ account, selectOffer }).fetch(api.url))).toMatchObject(
      unavailable,
    );
    expect(
      await failure(createX402Client({ account, gateway: api.origin.url }).getBalance("base")),
    ).toMatchObject(unavailable);
  });

  test.each([
    [{ privateKey: undefined }, "exactly one"],
    [{ privateKey: "hunter2" }, /^privateKey: expected a secp256k1 key of 64 hex digits$/],
    [{ budget: 1 }, "budget: there is no such option"],
    [{ budgetUsd: Number.NaN }, "budgetUsd"],
    [{ budgetUsd: null }, "budgetUsd"],
    [{ maxPerPaymentUsd: "" }, "maxPerPaymentUsd"],
    [{ timeoutMs: 0 }, "timeoutMs"],
    [{ gateway: "localhost:3000" }, "gateway"],
    [{ tokens: [{ network: "base", address: newAddress(), decimals: 1.5 }] }, "tokens.0.decimals"],
  ])("INVALID_OPTIONS for %j", (options, message) => {
    expect(() => createX402Client({ privateKey: generatePrivateKey(), ...options })).toThrow(message);
  });
});

describe.concurrent("axios and viem", () => {
  test("axios pays, with JSON and with a Node stream", async () => {
    const [api, { client }] = await Promise.all([hosted(), newBuyer({ budgetUsd: "0.02" })]);
    const paying = withPaymentInterceptor(axios.create(), client);

    const response = await paying.post(api.url, { city: "Zürich" });
    await paying.post(api.url, Readable.from([Buffer.from("streamed")]));

    expect([response.data, decodeReceipt(response).success]).toEqual([GOODS, true]);
    expect(api.origin.requests.map(({ body }) => String(body))).toEqual(['{"city":"Zürich"}', "streamed"]);
    expect(await failure(paying.get(api.url))).toMatchObject({ name: "X402Error", code: "BUDGET_EXCEEDED" });
    expect(await failure(paying.get(`${api.url}/missing`))).toMatchObject({
      isAxiosError: true,
      status: 404,
    });
    expect(await failure(paying.get(api.url, { httpAgent: {} }))).toMatchObject({ code: "INVALID_OPTIONS" });
  });

  test.each(["ABORTED", "TIMEOUT"])("axios keeps the payment on %s", async (code) => {
    const controller = new AbortController();
    const seller = await scripted({ paid: () => code === "ABORTED" && controller.abort() });
    const paying = withPaymentInterceptor(axios.create(), { account: newWallet() });

    const error = await failure(
      paying.get(seller.url, code === "ABORTED" ? { signal: controller.signal } : { timeout: 8000 }),
    );

    expect([error.code, error.payment.nonce]).toEqual([code, seller.payments[0].authorization.nonce]);
  });

  test("a viem wallet client pays", async () => {
    const [api, account] = await Promise.all([hosted(), stack.base.newPayer()]);
    const client = createX402Client({
      wallet: createWalletClient({ account, transport: http(stack.base.network.rpcUrl) }),
    });

    await expectGoods(await client.fetch(api.url));

    expect(client.address).toBe(account.address);
  });
});

describe.concurrent("bridging", () => {
  const FIVE_CENTS = route({ usdPrice: "0.05" });

  beforeAll(async () => {
    const targetAccept = requirementsOf(
      { network: stack.base.network, payTo: newAddress(), amount: 50_000n },
      2,
    );
    await eventually(async () =>
      expect((await send(`${stack.url}/bridge/quote`, { json: { targetAccept } })).json.accepts).not.toEqual(
        [],
      ),
    );
  });

  /** A seller that names its bridge, and neither lists its entries nor reads a preference. */
  const withoutBridgedEntries = async (url, init) => {
    init.headers.delete("x-preferred-token");
    init.headers.delete("x-preferred-network");
    const response = await fetch(url, init);
    if (response.status !== 402) return response;
    const offer = await readOffer(response);
    const accepts = offer.accepts.filter(({ extra }) => !extra.bridge);
    return new Response(null, {
      status: 402,
      headers: { "payment-required": encodeHeader({ ...offer, accepts }) },
    });
  };

  test.each([
    ["a listed entry", "fuji", "USDC", fetch],
    ["a preference", "fuji", "RUSD", fetch],
    ["/bridge/settle", "fuji", "USDC", withoutBridgedEntries],
    ["/bridge/settle", "base", "RUSD", withoutBridgedEntries],
  ])("by %s, from %s %s, and the fee counts", async (_way, chain, token, reach) => {
    const [api, { client, signed }] = await Promise.all([
      hosted(undefined, FIVE_CENTS),
      newBuyer({ budgetUsd: "0.10" }, [[chain, token, "1"]]),
    ]);
    const pay = wrapFetchWithPayment(reach, client);

    await expectGoods(await pay(api.url));

    expect(await api.earned()).toBe(50_000n);
    expect(await client.getBalance(stack[chain].network.id, token)).toMatchObject({ formatted: "0.9495" });
    expect(client.spending()).toEqual({ spentUsd: "0.0505", heldUsd: "0", remainingUsd: "0.0495" });
    expect(signed).toHaveBeenCalledTimes(1);
  });

  test("a fee cannot take a payment over its limit", async () => {
    const [api, { client }] = await Promise.all([
      hosted(undefined, FIVE_CENTS),
      newBuyer({ maxPerPaymentUsd: "0.05" }, [["fuji", "USDC", "1"]]),
    ]);

    expect(await failure(client.fetch(api.url))).toMatchObject({
      code: "PAYMENT_LIMIT_EXCEEDED",
      message: expect.stringContaining("$0.0505"),
    });
  });

  test("the bridge is paid once when its answer is lost", async () => {
    const keys = [];
    const lossy = async (url, init) => {
      const response = await fetch(url, init);
      if (!url.endsWith("/bridge/settle") || keys.push(init.headers["idempotency-key"]) > 1) return response;
      throw new TypeError("fetch failed");
    };
    const [api, { client }] = await Promise.all([
      hosted(undefined, FIVE_CENTS),
      newBuyer({ fetch: lossy }, [["fuji", "USDC", "1"]]),
    ]);

    await expectGoods(await wrapFetchWithPayment(withoutBridgedEntries, client)(api.url));

    expect(keys).toEqual([keys[0], keys[0]]);
    expect(await client.getBalance("avalanche-fuji")).toMatchObject({ formatted: "0.9495" });
  });

  test("a preferred token pays before the one asked for, and a floating one only then", async () => {
    const api = await hosted(undefined, FIVE_CENTS);
    const { client, wallet } = await newBuyer({}, [["base", "GEM", "4"]]);
    expect(await failure(client.fetch(api.url))).toMatchObject({ code: "INSUFFICIENT_BALANCE" });
    await stack.base.fund(wallet.address, "1");

    await expectGoods(
      await createX402Client({ account: wallet, gateway: stack.url, preferredToken: "gem" }).fetch(api.url),
    );

    expect(await stack.base.balanceOf(wallet.address)).toBe(1_000_000n);
    expect(await holding(stack.base, "GEM", wallet.address)).toBe(parseEther("3.798"));
  });
});

test("PAYMENT_PENDING ends the retries of a payment that is never answered", async () => {
  const { seller, signed, outcome } = neverAnswered;

  const { code, payment } = await outcome;

  expect([code, payment.nonce]).toEqual(["PAYMENT_PENDING", seller.payments[0].authorization.nonce]);
  expect(signed).toHaveBeenCalledTimes(1);
});

test("the books agree with the chains afterwards", () => stack.expectAuditToPass());
