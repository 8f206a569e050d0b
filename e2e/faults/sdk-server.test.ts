import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { gunzipSync } from "node:zlib";
import { DEFAULT_ASSETS } from "@x402/evm";
import express from "express";
import compression from "next/dist/compiled/compression/index.js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { evm } from "x402/types";
import { createX402Client } from "@/lib/sdk/client";
import { paymentRequired, settlePayment, verifyPayment } from "@/lib/sdk/server";
import { protect } from "@/lib/sdk/server/express";
import { NETWORKS } from "@/lib/sdk/server/usdc";
import { startReference } from "../bench/start-reference";
import { gate, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, newWallet, signPayment } from "../harness/payer";
import { open, send, tally } from "../harness/send";
import { FRAMEWORKS, startRelay, startShop } from "../harness/shop";
import { useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_SETTLE_WAIT: "10" } });
const facilitators = {};
let reference;

beforeAll(async () => {
  reference = await startReference(stack.base);
  Object.assign(facilitators, { ours: `${stack.url}/facilitator`, reference: reference.url });
});
afterAll(() => reference?.stop());

const earned = (shop) => stack.base.balanceOf(shop.payTo);
const termsOf = ({ payTo }) => ({ network: stack.base.network, payTo, amount: 10_000n });

async function openShop(mount, options = {}, serve?) {
  const shop = await startShop(mount, { facilitator: facilitators.ours, ...options }, serve);
  const payer = await stack.base.newPayer();
  const payment = await signPayment(payer, termsOf(shop));
  return { shop, payer, payment, buy: (call = {}) => send(shop.url, { headers: payment.headers, ...call }) };
}

async function expectUncharged(shop) {
  await stack.base.passBlocks(6n);
  expect(await earned(shop)).toBe(0n);
}

describe.concurrent.each(Object.keys(FRAMEWORKS))("%s", (framework) => {
  test("one payment sent 50 times at once, in two spellings, runs the handler once", async ({ expect }) => {
    const { shop, payment } = await openShop(framework);
    const { authorization, signature } = payment;
    const respelt = {
      ...authorization,
      from: authorization.from.toLowerCase(),
      nonce: `0x${authorization.nonce.slice(2).toUpperCase()}`,
    };
    const v1 = {
      x402Version: 1,
      scheme: "exact",
      network: "base-sepolia",
      payload: { signature, authorization: respelt },
    };
    const spellings = [payment.headers, { "x-payment": encodeHeader(v1) }];

    const answers = await Promise.all(
      Array.from({ length: 50 }, (_, i) => send(shop.url, { headers: spellings[i % 2] })),
    );

    expect([tally(answers)[200], shop.visits.length, await earned(shop)]).toEqual([1, 1, 10_000n]);
    expect((await send(shop.url, { headers: payment.headers })).status).toBe(402);
  });

  test("an error status, a throw or a body that breaks charges nothing, and the payment stays good", async ({
    expect,
  }) => {
    const turns = [
      () => ({ status: 404 }),
      () => Promise.reject(new Error("Failed")),
      () => ({
        body: (async function* () {
          yield "the";
          await sleep(10);
          throw new Error("Failed");
        })(),
      }),
      () => ({}),
    ];
    const { shop, buy } = await openShop(framework, {}, () => turns.shift()());

    expect([(await buy()).status, (await buy()).status]).toEqual([404, 500]);
    expect(
      await buy().then(
        ({ status }) => status,
        ({ code }) => code,
      ),
    ).toBeOneOf([500, "ECONNRESET"]);
    await expectUncharged(shop);
    expect((await buy()).text).toBe("the goods");
  });

  test("a buyer who empties their wallet meanwhile gets none of the answer", async ({ expect }) => {
    const { payer, buy } = await openShop(framework, {}, async () => {
      await stack.base.emptyWallet(payer);
      return { headers: { "x-secret": "the goods", "set-cookie": "the=goods" } };
    });

    const { status, headers, text } = await buy();

    expect([status, headers["x-earlier"]]).toEqual([402, "kept"]);
    expect(JSON.stringify(headers) + text).not.toContain("goods");
  });

  test("a buyer who hangs up during settlement gets the held answer on coming back", async ({ expect }) => {
    const relay = await startRelay(facilitators.ours);
    const { shop, buy } = await openShop(framework, { facilitator: relay.url });
    const buyer = new AbortController();
    relay.afterSettle = async () => {
      buyer.abort();
      // The shop runs in this process, and needs several turns of its event loop to see the hang-up.
      for (let turn = 0; turn < 20; turn++) await sleep(25);
    };
    await expect(buy({ signal: buyer.signal })).rejects.toThrow();

    await expect.poll(async () => (await buy()).text).toBe("the goods");
    expect([shop.visits.length, await earned(shop)]).toEqual([1, 10_000n]);
  });

  test('with settle: "before" the handler runs once paid, and is paid even if it throws', async ({
    expect,
  }) => {
    let seen;
    const { shop, buy } = await openShop(framework, { settle: "before" }, async () => {
      seen = await earned(shop);
      throw new Error("Failed");
    });

    const { status, headers } = await buy();

    expect([status, seen, decodeHeader(headers["payment-response"]).success]).toEqual([500, 10_000n, true]);
    expect((await buy()).status).toBe(402);
  });

  test.for(["answers", "fails"])(
    'with settle: "before" a buyer who left is served on coming back, if the handler then %s',
    async (ending, { expect }) => {
      const buyer = new AbortController();
      const { shop, buy } = await openShop(framework, { settle: "before" }, async () => {
        if (buyer.signal.aborted) return {};
        buyer.abort();
        await sleep(500);
        if (ending === "fails") throw new Error("The buyer left");
        return {};
      });
      await expect(buy({ signal: buyer.signal })).rejects.toThrow();

      let answer;
      await expect.poll(async () => (answer = await buy()).status).not.toBe(409);

      expect([answer.text, await earned(shop)]).toEqual(["the goods", 10_000n]);
      expect(shop.visits.length).toBe(ending === "fails" ? 2 : 1);
    },
  );

  test("an unreadable payment is a 400 that names the fault", async ({ expect }) => {
    const { shop, payment } = await openShop(framework);
    const hollow = encodeHeader({ ...payment.body.paymentPayload, payload: { signature: "0x" } });

    expect(await send(shop.url, { headers: { "x-payment": "%%" } })).toMatchObject({
      status: 400,
      json: { error: "invalid_payment" },
    });
    expect((await send(shop.url, { headers: { "x-payment": hollow } })).json.message).toContain(
      "payload.authorization",
    );
  });
});

describe.concurrent("a handler that writes to Node's response", () => {
  const mounting =
    (handler, before = [], after = []) =>
    async (options) =>
      express().get("/paid", ...before, protect(options), ...after, handler);

  test("sends no byte before settlement, and is made to wait", async ({ expect }) => {
    const [settled, answer] = [gate(), gate()];
    const relay = await startRelay(facilitators.ours);
    relay.afterSettle = () => (settled.open(), answer.opened);
    let written = 0;
    const megabytes = function* () {
      for (; written < 40 * 16; written++) yield Buffer.alloc(65_536, "g");
    };
    const handler = (_, response) => {
      response.writeEarlyHints({ link: "</goods>; rel=preload" });
      response.writeHead(200, "Fine", ["set-cookie", "a=1", "set-cookie", "b=2"]).flushHeaders();
      return pipeline(Readable.from(megabytes(), { objectMode: false }), response);
    };
    const { shop, payment } = await openShop(mounting(handler), { facilitator: relay.url });
    const socket = connect(Number(new URL(shop.url).port), "127.0.0.1");
    const chunks = [];
    socket.on("data", (chunk) => chunks.push(chunk));
    socket.write(`GET /paid HTTP/1.0\r\npayment-signature: ${payment.headers["payment-signature"]}\r\n\r\n`);

    await settled.opened;
    await sleep(300);
    expect(chunks).toEqual([]);
    expect(written).toBeLessThan(2 * 16);
    answer.open();
    await once(socket, "end");

    const [head, body] = Buffer.concat(chunks).toString().split("\r\n\r\n");
    expect(head).toMatch(/^HTTP\/1.1 200 Fine[^]*set-cookie: a=1\r\nset-cookie: b=2/);
    expect(body.length).toBe(40 * 1024 * 1024);
  });

  test.for(["before", "after"])(
    "works with compression mounted %s the paywall",
    async (place, { expect }) => {
      const lines = Array.from({ length: 400 }, (_, i) => `${i} `.repeat(2000));
      const handler = (_, response) => pipeline(Readable.from(lines), response.type("text"));
      const { buy, payment } = await openShop(
        place === "before" ? mounting(handler, [compression()]) : mounting(handler, [], [compression()]),
      );

      const { headers, body } = await buy({ headers: { ...payment.headers, "accept-encoding": "gzip" } });

      expect(headers).toHaveProperty("payment-response");
      expect(gunzipSync(body).toString() === lines.join("")).toBe(true);
    },
  );
});

describe.concurrent("a live stream of a model's", () => {
  const LIVE = { scheme: "upto", price: "0.10", usdPerUnit: "0.0001", streamBeforeSettling: true };

  async function startStream(handle) {
    const mount = async (options) =>
      express().get("/paid", protect(options), (_, response) => {
        response.write('data: {"usage":{"input_tokens":10,"output_tokens":1}}\n\n');
        handle(response);
      });
    const shop = await startShop(mount, { facilitator: facilitators.ours, ...LIVE });
    const client = createX402Client({ account: await stack.base.newPayer(), gateway: stack.url });
    const { headers } = await client.signPayment(await fetch(shop.url));
    return { shop, incoming: (await open(shop.url, { headers })).on("error", () => {}) };
  }

  async function charged(expect, shop) {
    await expect.poll(() => earned(shop), { timeout: 25_000 }).not.toBe(0n);
    return earned(shop);
  }

  test("is charged when the buyer makes Node close the connection", async ({ expect }) => {
    const { shop, incoming } = await startStream(({ req }) => req.x402.reportUsage(3));
    const { host } = new URL(shop.url);

    incoming.socket.write(`CONNECT ${host} HTTP/1.1\r\nhost: ${host}\r\n\r\n`);

    expect(await charged(expect, shop)).toBe(300n);
  });

  test.for(["goes on", "ends it there"])(
    "costs the most when the buyer leaves before the last count, and the handler %s",
    async (then, { expect }) => {
      const { shop, incoming } = await startStream((response) =>
        response.once("close", () => then === "goes on" || response.end()),
      );

      incoming.destroy();

      expect(await charged(expect, shop)).toBe(100_000n);
    },
  );

  test("is free when the handler destroys it", async ({ expect }) => {
    let given;
    const { shop, incoming } = await startStream((response) => (given = response));

    given.destroy(new Error("The model fell over"));

    await expect(incoming.toArray()).rejects.toThrow();
    await stack.base.passBlocks(12n);
    expect(await earned(shop)).toBe(0n);
  });
});

// One at a time, as the reference facilitator cannot send two transactions at once.
describe("facilitators", () => {
  async function deadUrl() {
    const origin = await startOrigin();
    await origin.close();
    return origin.url;
  }

  test("the reference one settles when those before it are down, and is not sent their key", async () => {
    const failing = await startOrigin((response) => response.writeHead(502).end("Bad gateway"));
    const relay = await startRelay(facilitators.reference);
    const facilitator = [await deadUrl(), { url: failing.url, serviceKey: "its-own-key" }, relay.url];
    const { shop, buy } = await openShop("hono", { facilitator });
    const unfunded = await signPayment(newWallet(), termsOf(shop));

    expect([(await buy()).text, await earned(shop)]).toEqual(["the goods", 10_000n]);
    expect((await buy({ headers: unfunded.headers })).status).toBe(402);
    expect(failing.requests[0].headers["x-service-key"]).toBe("its-own-key");
    expect(JSON.stringify(relay.requests.map(({ headers }) => headers))).not.toContain("its-own-key");
  });

  test("with none up the buyer is told to come back, and the handler does not run", async () => {
    const { shop, buy } = await openShop("express", { facilitator: await deadUrl() });

    expect(await buy()).toMatchObject({ status: 503, json: { error: "facilitator_unavailable" } });
    expect(shop.visits).toEqual([]);
  });

  test("the second settles when the first dies after verifying", async () => {
    const relay = await startRelay(facilitators.ours);
    const { shop, buy } = await openShop(
      "fastify",
      { facilitator: [relay.url, facilitators.reference] },
      () => relay.close(),
    );

    expect([(await buy()).text, await earned(shop)]).toEqual(["the goods", 10_000n]);
  });

  describe.each([
    ["ours", "reference"],
    ["reference", "ours"],
  ])("when %s dies after settling, with %s behind it", (first, second) => {
    async function openDoomedShop(options = {}) {
      const relay = await startRelay(facilitators[first]);
      relay.afterSettle = () => relay.close();
      return openShop("express", { facilitator: [relay.url, facilitators[second]], ...options });
    }

    test("the buyer is never asked to pay again", async () => {
      const { shop, payer, buy } = await openDoomedShop();

      for (const answer of [await buy(), await buy()])
        expect(answer).toMatchObject({
          status: 503,
          json: { error: "settlement_pending" },
          headers: { "retry-after": "2" },
        });
      expect([shop.visits.length, await stack.base.balanceOf(payer.address)]).toEqual([1, 990_000n]);
    });

    test("the chain shows the payment, and the buyer is served", async () => {
      const { shop, buy } = await openDoomedShop({ rpcUrl: stack.base.network.rpcUrl });

      const { text, headers } = await buy();

      const { transaction: hash } = decodeHeader(headers["payment-response"]);
      expect([text, await earned(shop)]).toEqual(["the goods", 10_000n]);
      expect((await stack.base.client.getTransactionReceipt({ hash })).status).toBe("success");
    });
  });

  test("a payment presented again once the facilitator is back gets the held answer, for that request only", async () => {
    const relay = await startRelay(facilitators.ours);
    const { shop, payment, buy } = await openShop("next", { facilitator: relay.url });
    relay.afterSettle = (response) => response.destroy();
    expect((await buy()).status).toBe(503);
    relay.afterSettle = undefined;

    expect((await send(`${shop.url}?other`, { headers: payment.headers })).status).toBe(409);
    expect([(await buy()).text, (await buy()).status]).toEqual(["the goods", 402]);
    expect([shop.visits.length, await earned(shop)]).toEqual([1, 10_000n]);
  });

  test.each([
    ["is refused, if another process was told of its success", ["pending"], 402],
    ["is served, if the news of its success may have been lost", ["lost", "pending"], 200],
  ])("a payment left pending %s", async (_, troubles, status) => {
    const turns = [...troubles];
    const front = await startOrigin(async (response, { url, body }) => {
      const turn = url === "/settle" && turns.shift();
      if (turn === "lost") return response.destroy();
      if (turn === "pending")
        return response
          .writeHead(503, { "x-meterlock-error": "settlement_pending" })
          .end(JSON.stringify({ success: false, errorReason: "settlement_pending" }));
      const answer = await send(facilitators.ours + url, { json: JSON.parse(body) });
      response.writeHead(answer.status, answer.headers).end(answer.body);
    });
    const { buy } = await openShop("express", { facilitator: front.url, rpcUrl: stack.base.network.rpcUrl });
    expect((await buy()).status).toBe(503);

    const elsewhere = await send(`${facilitators.ours}/settle`, {
      json: JSON.parse(front.requests.at(-1).body),
    });

    expect([elsewhere.json.success, (await buy()).status]).toEqual([true, status]);
  });

  test("a node's failure is reported without the key in its URL", async () => {
    const relay = await startRelay(facilitators.ours);
    relay.afterSettle = () => relay.close();
    const node = await startOrigin((response) => response.writeHead(401).end());
    const { shop, buy } = await openShop("express", {
      facilitator: relay.url,
      rpcUrl: `${node.url}/its-key`,
    });

    expect((await buy()).status).toBe(503);

    expect(inspect(shop.errors, { depth: 9 })).toContain("HTTP request failed");
    expect(inspect(shop.errors, { depth: 9 })).not.toContain("its-key");
  });

  test("a nonce that the payer spent elsewhere is not taken for a lost settlement", async () => {
    const relay = await startRelay(facilitators.ours);
    relay.afterSettle = () => relay.close();
    const { shop, payer, payment, buy } = await openShop(
      "express",
      { facilitator: relay.url, rpcUrl: stack.base.network.rpcUrl },
      async () => {
        const { nonce } = payment.authorization;
        await stack.base.submit(await signPayment(payer, termsOf({ payTo: newAddress() }), { nonce }));
      },
    );

    expect([(await buy()).status, await earned(shop)]).toEqual([402, 0n]);
  });

  test.each(["ours", "reference"])(
    "verifyPayment and settlePayment take a payment once, through %s",
    async (name) => {
      const options = {
        payTo: newAddress(),
        price: 0.01,
        facilitator: facilitators[name],
        resource: "https://example.com/a",
      };
      const payer = await stack.base.newPayer();
      const header = (await signPayment(payer, termsOf(options))).headers["payment-signature"];

      expect((await (await paymentRequired(options)).json()).accepts).toMatchObject([
        { maxAmountRequired: "10000" },
      ]);
      expect(await verifyPayment(header, { ...options, price: 0.02 })).toMatchObject({
        isValid: false,
        retry: false,
      });
      expect(await verifyPayment(header, options)).toEqual({ isValid: true, payer: payer.address });
      expect(await settlePayment(header, options)).toMatchObject({ success: true, amount: "10000" });
      expect(await settlePayment(header, options)).toMatchObject({ success: false, retry: false });
      expect(await earned(options)).toBe(10_000n);
    },
  );
});

// Last, as blocks come more slowly after a pause.
test("a settlement that the chain has not decided is waited for, and not sent through a second facilitator", async () => {
  const second = await startRelay(facilitators.reference);
  const { shop, buy } = await openShop("express", { facilitator: [facilitators.ours, second.url] });

  const pending = await stack.base.whilePaused(buy);

  expect(pending).toMatchObject({ status: 503, json: { error: "settlement_pending" } });
  expect((await buy()).text).toBe("the goods");
  expect([second.requests.length, shop.visits.length, await earned(shop)]).toEqual([0, 1, 10_000n]);
});

test.each(NETWORKS)("the USDC of $name is the reference packages'", ({ id, usdc }) => {
  const [v2, v1] = [DEFAULT_ASSETS[id]?.[0], evm.config[id.split(":")[1]]];
  const known = v2 ?? { asset: v1.usdcAddress, name: v1.usdcName, version: "2", decimals: 6 };
  expect(known).toMatchObject({
    asset: usdc.address,
    name: usdc.name,
    version: usdc.version,
    decimals: usdc.decimals,
  });
});

test("the audit passes", () => stack.expectAuditToPass());
