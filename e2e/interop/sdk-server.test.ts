import { setTimeout as sleep } from "node:timers/promises";
import { toClientEvmSigner } from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { UptoEvmScheme } from "@x402/evm/upto/client";
import { verifyOfferSignatureEIP712, verifyReceiptSignatureEIP712 } from "@x402/extensions/offer-receipt";
import { appendPaymentIdentifierToExtensions } from "@x402/extensions/payment-identifier";
import { wrapFetchWithSIWx } from "@x402/extensions/sign-in-with-x";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { createWalletClient, http, publicActions } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { baseSepolia } from "viem/chains";
import { beforeAll, describe, expect, test } from "vitest";
import { wrapFetchWithPayment as wrapV1 } from "x402-fetch";
import { bridge, freeTier, signedOffers } from "@/lib/sdk/server";
import { signIn } from "../harness/account";
import { gate } from "../harness/origin";
import { decodeHeader, encodeHeader, signPayment } from "../harness/payer";
import { open, send, succeeded, tally } from "../harness/send";
import { FRAMEWORKS, startShop } from "../harness/shop";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });
let serviceKey;

beforeAll(async () => {
  const seller = await signIn(stack.url);
  serviceKey = succeeded(await seller.call("POST", "/v1/service-keys", { label: "Shop" })).key;
});

const openShop = (framework, options = {}, serve?) =>
  startShop(
    framework,
    { facilitator: `${stack.url}/facilitator`, serviceKey: stack.serviceKey, ...options },
    serve,
  );
const earned = (shop) => stack.base.balanceOf(shop.payTo);
const receiptOf = (response) => decodeHeader(response.headers.get("payment-response"));
const offerOf = async (shop, headers?) =>
  decodeHeader((await send(shop.url, { headers })).headers["payment-required"]);
const times = (count, act) => Promise.all(Array.from({ length: count }, (_, i) => act(i)));
const payFor = async (shop, payer?) =>
  signPayment(payer ?? (await stack.base.newPayer()), {
    network: stack.base.network,
    payTo: shop.payTo,
    amount: 10_000n,
  });

function officialClient(wallet, chain = stack.base) {
  const signer = toClientEvmSigner(wallet, chain.client);
  return new x402Client()
    .setSpendControls({ allowedAssets: true })
    .register(chain.network.id, new ExactEvmScheme(signer))
    .register(chain.network.id, new UptoEvmScheme(signer));
}

async function newBuyer() {
  const wallet = await stack.base.newPayer();
  return { wallet, pay: wrapFetchWithPayment(fetch, officialClient(wallet)) };
}

const UPTO = { scheme: "upto", price: "0.10", usdPerUnit: "0.0001", usdPerOutputUnit: "0.001" };

describe.each(Object.keys(FRAMEWORKS))("%s", (framework) => {
  test.concurrent.for([
    ["EIP-3009", {}],
    ["Permit2", { assetTransferMethod: "permit2" }],
  ])("the official v2 client pays over %s", async ([, options], { expect }) => {
    const shop = await openShop(framework, options, ({ body }) => ({
      status: 201,
      body,
      headers: { "x-own": "yes" },
    }));
    const { wallet, pay } = await newBuyer();

    const response = await pay(shop.url, { method: "POST", body: "Zürich ☂" });

    expect([response.status, await response.text()]).toEqual([201, "Zürich ☂"]);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "x-own": "yes",
      "x-earlier": "kept",
      "cache-control": "private, no-store",
    });
    expect(receiptOf(response)).toMatchObject({ success: true, payer: wallet.address, amount: "10000" });
    expect(shop.visits).toMatchObject([{ x402: { payer: wallet.address }, x402Free: false }]);
    expect(await earned(shop)).toBe(10_000n);
  });

  test.concurrent("the official v1 client pays", async ({ expect }) => {
    const [shop, account] = await Promise.all([openShop(framework), stack.base.newPayer()]);
    const wallet = createWalletClient({
      account,
      chain: baseSepolia,
      transport: http(stack.base.network.rpcUrl),
    });

    const response = await wrapV1(fetch, wallet.extend(publicActions))(shop.url, {});

    expect(await response.text()).toBe("the goods");
    expect(decodeHeader(response.headers.get("x-payment-response"))).toMatchObject({
      network: "base-sepolia",
    });
    expect(await earned(shop)).toBe(10_000n);
  });

  test.concurrent(
    "upto charges what the handler reports, in each of the ways that it can",
    async ({ expect }) => {
      const ways = {
        call: ({ x402 }) => x402.reportUsage({ input: 10, output: 2 }),
        units: () => ({ headers: { "x-meterlock-usage": "7" } }),
        override: () => ({ headers: { "settlement-overrides": '{"amount":"40%"}' } }),
        tokens: () => ({ body: JSON.stringify({ usage: { prompt_tokens: 20, completion_tokens: 3 } }) }),
        late: ({ x402 }) => ({
          body: (async function* () {
            yield "the ";
            await sleep(400);
            yield "goods";
            x402.reportUsage({ usd: "0.0123" });
          })(),
        }),
        nothing: ({ x402 }) => x402.reportUsage(0),
        silent: () => ({}),
      };
      const shop = await openShop(framework, UPTO, (visit) => ways[visit.body](visit));

      const responses = await Promise.all(
        Object.keys(ways).map(async (body) => (await newBuyer()).pay(shop.url, { method: "POST", body })),
      );

      expect(responses.map((response) => receiptOf(response).amount)).toEqual([
        "3000",
        "700",
        "40000",
        "5000",
        "12300",
        "0",
        "100000",
      ]);
      expect(responses[1].headers.has("x-meterlock-usage")).toBe(false);
      expect(await responses[4].text()).toBe("the goods");
      expect(await earned(shop)).toBe(161_000n);
    },
  );

  test.concurrent.for(["reads to the end", "hangs up", "gets a broken answer"])(
    "a live upto stream whose buyer %s",
    async (ending, { expect }) => {
      const more = gate();
      const shop = await openShop(framework, { ...UPTO, streamBeforeSettling: true }, () => ({
        body: (async function* () {
          yield "data: {}\n\n";
          await more.opened;
          if (ending === "gets a broken answer") throw new Error("The model fell over");
          yield 'data: {"usage":{"input_tokens":10,"output_tokens":4}}\n\n';
        })(),
      }));
      const payment = await officialClient(await stack.base.newPayer()).createPaymentPayload(
        await offerOf(shop),
      );
      const incoming = await open(shop.url, { headers: { "payment-signature": encodeHeader(payment) } });
      const chunks = incoming[Symbol.asyncIterator]();
      expect(String((await chunks.next()).value)).toBe("data: {}\n\n");

      if (ending === "hangs up") {
        incoming.destroy();
        await sleep(300);
      }
      more.open();

      if (ending === "gets a broken answer") {
        await expect(chunks.next()).rejects.toThrow();
        await stack.base.passBlocks(12n);
        // Express only closes the socket, as a buyer can make Node do.
        if (framework === "express") await expect.poll(() => earned(shop)).toBe(100_000n);
        else expect(await earned(shop)).toBe(0n);
      } else if (ending === "hangs up" && framework === "fastify") {
        // Fastify destroys a stream whose buyer has left, so its counts never come.
        await expect.poll(() => earned(shop)).toBe(100_000n);
      } else await expect.poll(() => earned(shop)).toBe(5000n);
      if (ending !== "reads to the end") return;
      while (!(await chunks.next()).done);
      if (["express", "fastify"].includes(framework))
        expect(decodeHeader(incoming.trailers["payment-response"])).toMatchObject({ amount: "5000" });
    },
  );

  test.concurrent(
    "a subscriber pays once and then signs in, at another server too, until the calls are used",
    async ({ expect }) => {
      const options = { serviceKey, subscription: { plan: `three-${framework}`, calls: 3 } };
      const shop = await openShop(framework, options, ({ body }) => ({
        status: body === "fail" ? 500 : 200,
      }));
      const other = await openShop(framework, { ...options, payTo: shop.payTo });
      const { wallet, pay } = await newBuyer();
      const signedIn = wrapFetchWithSIWx(fetch, wallet);

      expect((await signedIn(shop.url)).status).toBe(402);
      expect((await pay(shop.url)).status).toBe(200);
      expect((await signedIn(shop.url, { method: "POST", body: "fail" })).status).toBe(500);
      expect((await signedIn(shop.url)).headers.get("x-subscription-calls-remaining")).toBe("1");
      expect((await signedIn(other.url)).headers.get("x-subscription-calls-remaining")).toBe("0");
      expect((await signedIn(shop.url)).status).toBe(402);
      expect(other.visits).toMatchObject([
        { x402: { payer: wallet.address }, x402Free: false, pluginMeta: { subscription: true } },
      ]);
      expect(await earned(shop)).toBe(10_000n);
    },
  );

  test.concurrent(
    "a retry under one payment id gets the same answer for nothing, and another request gets 409",
    async ({ expect }) => {
      const shop = await openShop(framework, {}, ({ body }) => ({
        body: `${body.length} bytes, visit ${shop.visits.length}`,
      }));
      const wallet = await stack.base.newPayer();
      const sign = async (payer) => {
        const offer = await offerOf(shop);
        appendPaymentIdentifierToExtensions(offer.extensions, `pay_${framework}_0123456789`);
        return encodeHeader(await officialClient(payer).createPaymentPayload(offer));
      };
      const post = (header, body = "a".repeat(2_000_000)) =>
        send(shop.url, { body, headers: { "payment-signature": header, "content-type": "text/plain" } });
      const header = await sign(wallet);

      const first = await post(header);

      expect(first.text).toBe("2000000 bytes, visit 1");
      for (const again of [header, await sign(wallet)]) {
        expect(await post(again)).toMatchObject({
          text: first.text,
          headers: { "payment-response": first.headers["payment-response"] },
        });
        expect(await post(again, "b")).toMatchObject({
          status: 409,
          json: { error: "idempotency_mismatch" },
        });
      }
      const posing = decodeHeader(await sign(await stack.base.newPayer()));
      posing.payload.authorization.from = wallet.address;
      expect((await post(encodeHeader(posing))).status).toBe(402);
      expect(await earned(shop)).toBe(10_000n);
      expect((await post(await sign(await stack.base.newPayer()), "b")).text).toBe("1 bytes, visit 2");
    },
  );

  test.for(["memory", "gateway"])(
    "with a free limit of 5 counted in %s, 50 parallel calls get 5",
    async (mode, { expect }) => {
      const counting = mode === "gateway" && { gateway: stack.url, serviceKey, name: framework };
      const tier = freeTier({ perBuyerLimit: 5, ...counting });
      const shop = await openShop(framework, { plugins: [tier] }, ({ body }) => ({
        status: body === "fail" ? 500 : 200,
      }));
      expect((await send(shop.url, { body: "fail", headers: { "content-type": "text/plain" } })).status).toBe(
        500,
      );

      const answers = await times(50, (i) =>
        send(shop.url, { headers: { "x-forwarded-for": `203.0.113.${i}` } }),
      );

      expect(tally(answers)).toEqual({ 200: 5, 402: 45 });
      expect(answers.flatMap(({ headers }) => headers["x-free-calls-remaining"] ?? []).sort()).toEqual([
        "0",
        "1",
        "2",
        "3",
        "4",
      ]);
      expect(shop.visits.at(-1)).toMatchObject({ x402Free: true, pluginMeta: { freeTier: true, total: 5 } });
      expect([tier.mode, tier.getUsageData()?.total, shop.errors]).toEqual([
        mode,
        mode === "memory" ? 5 : undefined,
        [],
      ]);
    },
  );
});

describe.concurrent("plugins and plans", () => {
  test("a live stream is cut off and charged before its payment runs out", async ({ expect }) => {
    const shop = await openShop("express", { ...UPTO, streamBeforeSettling: true }, ({ x402 }) => ({
      body: (async function* () {
        x402.reportUsage(3);
        yield "the start";
        await gate().opened;
      })(),
    }));
    const client = officialClient(await stack.base.newPayer());
    const lasting = async (maxTimeoutSeconds) => {
      const offer = await offerOf(shop);
      const payment = await client.createPaymentPayload({
        ...offer,
        accepts: [{ ...offer.accepts[0], maxTimeoutSeconds }],
      });
      return { headers: { "payment-signature": encodeHeader(payment) }, signal: AbortSignal.timeout(45_000) };
    };

    expect((await send(shop.url, await lasting(14))).status).toBe(402);
    await expect(send(shop.url, await lasting(25))).rejects.toThrow();

    expect(await earned(shop)).toBe(300n);
  });

  test("a wallet's first payments, sent at once, buy one pass", async ({ expect }) => {
    const shop = await openShop("express", { serviceKey, subscription: { plan: "hour", seconds: 3600 } });
    const wallet = await stack.base.newPayer();
    const payments = await times(8, () => payFor(shop, wallet));

    const answers = await Promise.all(payments.map(({ headers }) => send(shop.url, { headers })));

    expect(tally(answers)).toEqual({ 200: 8 });
    await stack.base.passBlocks();
    expect(await earned(shop)).toBe(10_000n);
  });

  test("a store that is down charges nobody, and one that fails after a payment loses no pass", async ({
    expect,
  }) => {
    const [passes, down] = [new Set(), new Set(["use", "grant"])];
    const unlessDown =
      (name, act) =>
      (...given) =>
        down.has(name) ? Promise.reject(new Error("Down")) : act(...given);
    const store = {
      grant: unlessDown("grant", ({ wallet }) => void passes.add(wallet)),
      use: unlessDown("use", (_, wallet) =>
        passes.has(wallet) ? { callsLeft: null, expiresAt: null } : undefined,
      ),
    };
    const shop = await openShop("hono", { subscription: { plan: "own", seconds: 60, store } });
    const wallet = await stack.base.newPayer();
    const [first, second] = await times(2, () => payFor(shop, wallet));

    expect((await send(shop.url, { headers: first.headers })).json.error).toBe("passes_unavailable");
    expect(await earned(shop)).toBe(0n);
    down.delete("use");
    for (const { headers } of [first, second])
      expect((await send(shop.url, { headers })).json.error).toBe("settlement_pending");
    down.delete("grant");
    for (const { headers } of [second, first]) expect((await send(shop.url, { headers })).status).toBe(200);
    expect((await wrapFetchWithSIWx(fetch, wallet)(shop.url)).status).toBe(200);
    expect(await earned(shop)).toBe(10_000n);
  });

  test("the official extension verifies signed offers and receipts, beside a plugin that throws", async ({
    expect,
  }) => {
    const fail = () => Promise.reject(new Error("Broken"));
    const broken = { name: "broken", beforePaymentCheck: fail, enrich402Response: fail, afterSettled: fail };
    const signing = signedOffers({ privateKey: generatePrivateKey() });
    const shop = await openShop("fastify", { plugins: [broken, signing] });

    const [offer] = (await offerOf(shop)).extensions["offer-receipt"].info.offers;
    const { extensions, transaction } = receiptOf(await (await newBuyer()).pay(shop.url));

    expect(await verifyOfferSignatureEIP712(offer)).toMatchObject({
      signer: signing.signer,
      payload: { resourceUrl: shop.url },
    });
    expect(await verifyReceiptSignatureEIP712(extensions["offer-receipt"].info.receipt)).toMatchObject({
      signer: signing.signer,
      payload: { transaction },
    });
    expect(shop.errors).toHaveLength(5);
  });

  test("an upto payment that cost nothing, or is too large to price, is not a way to free answers", async ({
    expect,
  }) => {
    const shop = await openShop("express", { ...UPTO, maxBufferBytes: 1000 }, ({ body, x402 }) => {
      x402.reportUsage(0);
      return {
        body: (async function* () {
          yield body;
          await sleep(50);
        })(),
      };
    });
    const payment = await officialClient(await stack.base.newPayer()).createPaymentPayload(
      await offerOf(shop),
    );
    const post = (body) =>
      send(shop.url, {
        body,
        headers: { "payment-signature": encodeHeader(payment), "content-type": "text/plain" },
      });

    expect(await post("a".repeat(2000))).toMatchObject({ status: 500, json: { error: "answer_too_large" } });
    expect((await post("a")).text).toBe("a");
    expect(await post("a")).toMatchObject({ status: 402, json: { error: "duplicate_settlement" } });
  });
});

describe.concurrent("the bridge", () => {
  async function openBridgedShop() {
    const shop = await openShop("express", { price: "0.05", plugins: [bridge({ gateway: stack.url })] });
    const onFuji = ({ network, asset }) => network === stack.fuji.network.id && asset === stack.fuji.usdc;
    const offer = await eventually(async () => {
      const found = await offerOf(shop);
      expect(found.accepts.some(onFuji)).toBe(true);
      return found;
    });
    const entry = offer.accepts.find(onFuji);
    const terms = { network: stack.fuji.network, payTo: entry.payTo, amount: BigInt(entry.amount) };
    return { shop, offer, terms, wallet: await stack.fuji.newPayer() };
  }

  test.for([2, 1])("a v%i buyer pays on another chain", async (version, { expect }) => {
    const { shop, terms, wallet } = await openBridgedShop();

    const { status } =
      version === 2
        ? await wrapFetchWithPayment(fetch, officialClient(wallet, stack.fuji))(shop.url)
        : await send(shop.url, { headers: (await signPayment(wallet, terms, { version })).headers });

    expect([status, await earned(shop), await stack.fuji.balanceOf(wallet.address)]).toEqual([
      200,
      50_000n,
      949_500n,
    ]);
  });

  test("a proof from /bridge/settle buys its URL once", async ({ expect }) => {
    const { shop, offer, terms, wallet } = await openBridgedShop();
    const sourcePayment = (await signPayment(wallet, terms)).body.paymentPayload;
    const json = { sourcePayment, targetAccept: offer.accepts[0], resource: shop.url };
    const headers = {
      "x-payment": succeeded(await send(offer.extensions.bridge.info.settleEndpoint, { json })).xPayment,
    };

    const borrowed = decodeHeader(headers["x-payment"]);
    borrowed.payload.authorization.from = shop.payTo;

    expect((await send(shop.url, { headers: { "x-payment": encodeHeader(borrowed) } })).status).toBe(402);
    expect((await send(`${shop.origin}/other`, { headers })).status).toBe(402);
    expect((await send(shop.url, { headers })).text).toBe("the goods");
    expect((await send(shop.url, { headers })).status).toBe(402);
    expect(await earned(shop)).toBe(50_000n);
  });

  test("a preferred network is the only one offered, and a made-up entry pays for nothing", async ({
    expect,
  }) => {
    const { shop, terms, wallet } = await openBridgedShop();
    const { accepts } = await offerOf(shop, { "x-preferred-network": "avalanche-fuji" });
    const { headers } = await signPayment(wallet, { ...terms, payTo: wallet.address });

    expect(accepts.map(({ network }) => network)).toEqual([stack.fuji.network.id]);
    expect((await send(shop.url, { headers })).status).toBe(402);
    expect(shop.visits).toEqual([]);
  });
});

test("the gateway's books agree with the chains", () => eventually(() => stack.expectAuditToPass()));
