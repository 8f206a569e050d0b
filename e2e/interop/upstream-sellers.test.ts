import { createServer } from "node:http";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { paymentMiddleware, x402ResourceServer } from "@x402/express";
import express from "express";
import { describe, expect, test } from "vitest";
import { paymentMiddleware as paymentMiddlewareV1 } from "x402-express";
import { createKey } from "../harness/metered-key";
import { listen } from "../harness/origin";
import { decodeHeader, newAddress, newWallet, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

const sellers = [
  {
    name: "@x402/express",
    version: 2,
    receiptHeader: "payment-response",
    middleware(facilitator, { network, usdc }, payTo) {
      const server = new x402ResourceServer(new HTTPFacilitatorClient(facilitator)).register(
        network.id,
        new ExactEvmScheme(),
      );
      const price = { asset: usdc, amount: "10000", extra: network.tokens[0].domain };
      return paymentMiddleware(
        { "POST /paid": { accepts: { scheme: "exact", network: network.id, price, payTo } } },
        server,
      );
    },
  },
  {
    name: "x402-express",
    version: 1,
    receiptHeader: "x-payment-response",
    middleware: (facilitator, { network }, payTo) =>
      paymentMiddlewareV1(payTo, { "POST /paid": { price: "$0.01", network: network.name } }, facilitator),
  },
];

describe.concurrent.each(sellers)("a seller on $name", ({ version, receiptHeader, middleware }) => {
  const json = { city: "Zürich ☂" };

  async function startShop(chain) {
    const payTo = newAddress();
    const app = express()
      .use(middleware(stack.facilitator, chain, payTo))
      .post("/paid", express.json(), (request, response) => response.json({ got: request.body }));
    const { url } = await listen(createServer(app));
    return { url: `${url}/paid`, payTo, terms: { network: chain.network, payTo, amount: 10_000n } };
  }

  test.each(["base", "fuji"])("settles through the facilitator on %s, once", async (chainName) => {
    const chain = stack[chainName];
    const [shop, payer] = await Promise.all([startShop(chain), chain.newPayer("1")]);
    const { headers } = await signPayment(payer, shop.terms, { version });

    const answer = await send(shop.url, { json, headers });

    expect(answer).toMatchObject({ status: 200, json: { got: json } });
    expect(decodeHeader(answer.headers[receiptHeader])).toMatchObject({
      success: true,
      payer: payer.address,
    });
    expect((await send(shop.url, { json, headers })).status).toBe(402);
    expect(await chain.balanceOf(shop.payTo)).toBe(10_000n);
    expect(await chain.balanceOf(payer.address)).toBe(990_000n);
  });

  test("passes on the facilitator's reason for refusing an empty wallet", async () => {
    const shop = await startShop(stack.base);
    const { headers } = await signPayment(newWallet(), shop.terms, { version });

    const answer = await send(shop.url, { json, headers });

    expect(answer.status).toBe(402);
    const offer = version === 2 ? decodeHeader(answer.headers["payment-required"]) : answer.json;
    expect(offer.error).toBe("insufficient_funds");
  });

  test.each(["base", "fuji"])("is paid by the proxy on %s", async (chainName) => {
    const chain = stack[chainName];
    const [shop, key] = await Promise.all([startShop(chain), createKey(stack.url)]);
    await chain.fund(key.address, "1");

    const answer = await key.call(shop.url, { json });

    expect(answer).toMatchObject({ status: 200, json: { got: json } });
    expect(await chain.balanceOf(shop.payTo)).toBe(10_000n);
    expect(await chain.balanceOf(key.address)).toBe(990_000n);
    const { transaction } = decodeHeader(answer.headers[receiptHeader]);
    await eventually(async () =>
      expect(await key.usage()).toMatchObject({
        spentUsd: 0.01,
        heldUsd: 0,
        logs: [
          { method: "POST", status: 200, payment: "spent", amountUsd: 0.01, payTo: shop.payTo, transaction },
        ],
      }),
    );
  });
});
