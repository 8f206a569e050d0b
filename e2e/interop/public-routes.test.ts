import { privateKeyToAddress } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { proxyUrl } from "../harness/metered-key";
import { newAddress, newWallet, nowSeconds, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { IN_PRODUCTION, useStack } from "../harness/stack";

const stack = useStack();

const facilitator = (action, json) =>
  send(`${stack.url}/facilitator/${action}`, { json, headers: stack.sellerHeaders });
const newTerms = () => ({ network: stack.base.network, payTo: newAddress(), amount: 10_000n });

describe.concurrent("the instance", () => {
  test("is healthy and describes its networks", async () => {
    expect((await send(`${stack.url}/health`)).status).toBe(200);
    expect((await send(`${stack.url}/v1/networks`)).json.networks).toMatchObject([
      {
        id: "eip155:84532",
        name: "base-sepolia",
        local: !IN_PRODUCTION,
        tokens: [
          { symbol: "USDC", address: stack.base.usdc, decimals: 6, signatures: ["eip3009", "eip2612"] },
          { symbol: "RUSD", decimals: 18, signatures: ["eip2612"] },
        ],
        floatingTokens: [{ symbol: "GEM", decimals: 18, signatures: ["eip2612"] }],
      },
      { id: "eip155:43113", name: "avalanche-fuji", rpcUrl: stack.fuji.network.rpcUrl },
    ]);
  });

  test("the faucet answers once tokens and gas have arrived", async () => {
    const address = newAddress();
    await send(`${stack.url}/v1/faucet`, {
      json: { network: "AVALANCHE-FUJI", address: address.toLowerCase(), amount: "10" },
    });
    expect(await stack.fuji.balanceOf(address)).toBe(10_000_000n);
    expect(await stack.fuji.client.getBalance({ address })).toBeGreaterThan(0n);
  });

  test("openapi.json lists the routes, with the schemas of their bodies", async () => {
    const { openapi, paths } = (await send(`${stack.url}/openapi.json`)).json;
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method} ${path.replace(/\{\w+\}/g, "{}")}`),
    );

    expect(openapi).toMatch(/^3\.1\./);
    expect(routes).toEqual(
      expect.arrayContaining([
        "get /health",
        "get /v1/networks",
        "get /v1/auth/nonce",
        "post /v1/auth/login",
        "get /facilitator/supported",
        "post /facilitator/verify",
        "post /facilitator/settle",
        "post /v1/apis",
        "patch /v1/apis/{}",
        "put /v1/apis/{}/pricing",
        "get /v1/apis/{}/payments",

        "post /metered/register",
        "delete /metered/keys/{}",
        "post /metered/keys/{}/withdraw",
        "get /metered/usage",
      ]),
    );
    const { schema } = paths["/v1/apis"].post.requestBody.content["application/json"];
    expect(schema.required).toEqual(
      expect.arrayContaining(["name", "baseUrl", "merchantWallet", "network", "endpoints"]),
    );
  });
});

describe.concurrent("CORS", () => {
  const origin = "http://localhost:1";

  test.each([
    ["paywall", (api) => `${api.url}/paid`],
    ["facilitator", () => `${stack.url}/facilitator/verify`],
    ["proxy", (api) => proxyUrl(stack.url, `${api.url}/paid`)],
  ])("the %s takes any origin without credentials, and exposes the payment headers", async (_, urlOf) => {
    const api = await stack.listApi();
    const asked = [
      "content-type",
      "payment-signature",
      "x-payment",
      "x-api-key",
      "access-control-expose-headers",
    ];
    const headers = {
      origin,
      "access-control-request-method": "POST",
      "access-control-request-headers": asked.join(","),
    };

    const preflight = await send(urlOf(api), { method: "OPTIONS", headers });
    const answer = await send(urlOf(api), { json: {}, headers: { origin } });

    const listed = (header) => String(header).toLowerCase().split(/, */);
    const allows = (header, names) => header === "*" || names.every((name) => listed(header).includes(name));
    expect(preflight.status).toBeLessThan(300);
    expect(allows(preflight.headers["access-control-allow-headers"], asked)).toBe(true);
    expect(
      allows(answer.headers["access-control-expose-headers"], [
        "payment-required",
        "payment-response",
        "x-payment-response",
      ]),
    ).toBe(true);
    for (const { headers: got } of [preflight, answer]) {
      expect(got["access-control-allow-origin"]).toBe("*");
      expect(got["access-control-allow-credentials"]).toBeUndefined();
    }
    expect(api.origin.requests).toEqual([]);
  });

  test("other sites cannot read the demo wallet's key", async () => {
    const answer = await send(`${stack.url}/v1/demo`, { headers: { origin } });
    expect(answer.headers["access-control-allow-origin"]).toBeUndefined();
  });
});

test("the facilitator supports both versions on both networks", async () => {
  const { kinds, signers } = (await send(`${stack.url}/facilitator/supported`)).json;
  expect(kinds.map((kind) => `${kind.x402Version} ${kind.scheme} ${kind.network}`).toSorted()).toEqual([
    "1 exact avalanche-fuji",
    "1 exact base-sepolia",
    "2 exact eip155:43113",
    "2 exact eip155:84532",
    "2 upto eip155:43113",
    "2 upto eip155:84532",
  ]);
  expect(Object.values(signers).flat()).toContain(privateKeyToAddress(stack.instance.config.relayerKey));
});

describe.concurrent.each([1, 2])("the facilitator, in x402 v%i", (version) => {
  test("verifies without moving money, then settles once", async () => {
    const [payer, terms] = [await stack.base.newPayer(), newTerms()];
    const { body } = await signPayment(payer, terms, { version });

    expect(await facilitator("verify", body)).toMatchObject({
      status: 200,
      json: { isValid: true, payer: payer.address },
    });
    expect((await facilitator("verify", body)).json.isValid).toBe(true);
    expect(await stack.base.balanceOf(terms.payTo)).toBe(0n);

    const network = version === 2 ? "eip155:84532" : "base-sepolia";
    const transaction = expect.stringMatching(/^0x[0-9a-f]{64}$/);
    expect((await facilitator("settle", body)).json).toMatchObject({
      success: true,
      payer: payer.address,
      network,
      transaction,
    });
    expect(await stack.base.balanceOf(terms.payTo)).toBe(10_000n);

    expect((await facilitator("verify", body)).json.isValid).toBe(false);
    expect(await facilitator("settle", body)).toMatchObject({
      status: 200,
      json: { success: false, errorReason: "duplicate_settlement" },
    });
  });

  test.each([
    ["too little", () => ({ value: "9999" }), /^invalid_exact_evm_payload_authorization_value/],
    ["another recipient", () => ({ to: newAddress() }), /^invalid_exact_evm_payload_recipient_mismatch$/],
    ["an expired authorization", () => ({ validBefore: String(nowSeconds() - 1) }), /_valid_before$/],
    ["an authorization about to expire", () => ({ validBefore: String(nowSeconds() + 1) }), /_valid_before$/],
    ["an authorization for later", () => ({ validAfter: String(nowSeconds() + 200) }), /_valid_after$/],
  ])("refuses %s", async (_, changes, reason) => {
    await expectRefusal(
      await signPayment(await stack.base.newPayer(), newTerms(), { version, ...changes() }),
      reason,
    );
  });

  test("refuses an empty wallet", async () => {
    await expectRefusal(await signPayment(newWallet(), newTerms(), { version }), /^insufficient_funds$/);
  });

  test("refuses a signature by someone else", async () => {
    const { address } = await stack.base.newPayer();
    await expectRefusal(
      await signPayment(newWallet(), newTerms(), { version, from: address }),
      /_signature$/,
    );
  });

  test("refuses a signature made for another chain", async () => {
    const network = { ...stack.base.network, chainId: 43113 };
    await expectRefusal(
      await signPayment(await stack.base.newPayer(), { ...newTerms(), network }, { version }),
      /_signature$/,
    );
  });

  test("refuses a network that it does not serve", async () => {
    const network = { ...stack.base.network, id: "eip155:8453", name: "base", chainId: 8453 };
    await expectRefusal(
      await signPayment(newWallet(), { ...newTerms(), network }, { version }),
      /^invalid_network$/,
    );
  });

  async function expectRefusal(payment, reason) {
    const named = expect.stringMatching(reason);
    expect(await facilitator("verify", payment.body)).toMatchObject({
      status: 200,
      json: { isValid: false, invalidReason: named },
    });
    expect(await facilitator("settle", payment.body)).toMatchObject({
      status: 200,
      json: { success: false, errorReason: named, transaction: "", network: expect.any(String) },
    });
    expect(await stack.base.isUsed(payment)).toBe(false);
  }
});
