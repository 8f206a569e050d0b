import { createServer } from "node:http";
import { paymentMiddleware as anySpendMiddleware } from "@b3dotfun/anyspend-x402-express";
import { wrapFetchWithPayment as wrapFetchAnySpend } from "@b3dotfun/anyspend-x402-fetch";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import express from "express";
import { RouterClient, ViemChainBackend } from "onlyswaps-js";
import {
  createWalletClient,
  defineChain,
  erc20Abi,
  http,
  parseEther,
  parseEventLogs,
  publicActions,
} from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { wrapFetchWithPayment as wrapFetchV1 } from "x402-fetch";
import { listApi } from "../harness/listing";
import { GOODS, listen } from "../harness/origin";
import { decodeHeader, newAddress, newWallet } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";
import { give, holding, tokenOf } from "../harness/swaps";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

const FIVE_CENTS = { endpoints: [{ method: "ANY", path: "/paid", usdPrice: "0.05" }] };
const DOLLAR = { USDC: 1_000_000n, RUSD: parseEther("1"), GEM: parseEther("4") };
/** Five cents and the bridge's 100 basis points. */
const BRIDGED_PRICE = { USDC: 50_500n, RUSD: parseEther("0.0505"), GEM: parseEther("0.202") };

const strayHosts = [];

beforeAll(() => {
  // These packages fall back on public hosts. Each is given a local one, and a miss is stopped before it is sent.
  vi.stubEnv("TOKEN_METADATA_API_URL", stack.url);
  const realFetch = fetch;
  vi.stubGlobal("fetch", async (input, init) => {
    const { hostname } = new URL(input.url ?? input);
    if (["localhost", "127.0.0.1"].includes(hostname)) return realFetch(input, init);
    strayHosts.push(hostname);
    throw new Error(`${hostname} is not on loopback.`);
  });
  // They also print every step.
  vi.spyOn(console, "log").mockImplementation(() => {});
});

afterAll(() => {
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
});

/** A client for a new account that holds one token on one chain, by default a dollar's worth. */
async function newHolder(home, token, amount = token === "GEM" ? "4" : "1") {
  const account = newWallet();
  await give(stack, home, account.address, amount, token);
  const { network } = home;
  const chain = defineChain({ id: network.chainId, rpcUrls: { default: { http: [network.rpcUrl] } } });
  return createWalletClient({ account, chain, transport: http(), pollingInterval: 100 }).extend(
    publicActions,
  );
}

/** The wallet is on the preferred network: for any other, this client would read its permit nonce from a public node. */
function anySpendFetch(wallet, chain, symbol) {
  const preferences = {
    preferredToken: tokenOf(chain, symbol).address,
    preferredNetwork: chain.network.name,
  };
  return wrapFetchAnySpend(fetch, wallet, parseEther("1"), undefined, undefined, preferences);
}

/** The goods came, and the receipt names the transaction that paid the seller. */
async function expectSale(response, { chain, symbol = "USDC", payTo, value = 50_000n }, wallet) {
  expect([response.status, await response.text()]).toEqual([200, GOODS]);
  const v2 = response.headers.get("payment-response");
  const receipt = decodeHeader(v2 ?? response.headers.get("x-payment-response"));
  const network = v2 ? chain.network.id : chain.network.name;
  expect(receipt).toMatchObject({ success: true, network, payer: wallet.account.address });
  const { logs } = await chain.client.getTransactionReceipt({ hash: receipt.transaction });
  const transfers = parseEventLogs({ abi: erc20Abi, logs, eventName: "Transfer" }).map(({ args }) => args);
  expect(transfers).toContainEqual(expect.objectContaining({ to: payTo, value }));
  expect(await holding(chain, symbol, payTo)).toBe(value);
}

async function expectSpent(wallet, chain, symbol, amount) {
  expect(DOLLAR[symbol] - (await holding(chain, symbol, wallet.account.address))).toBe(amount);
}

describe.concurrent("AnySpend's client pays a hosted API", () => {
  test.each([
    ["GEM", "base"],
    ["GEM", "fuji"],
    ["RUSD", "fuji"],
    ["USDC", "fuji"],
  ])("with %s on %s", async (symbol, chainName) => {
    const chain = stack[chainName];
    const [api, wallet] = await Promise.all([stack.listApi(undefined, FIVE_CENTS), newHolder(chain, symbol)]);

    const response = await anySpendFetch(wallet, chain, symbol)(`${api.url}/paid`, {});

    await expectSale(response, { chain: stack.base, payTo: api.payTo }, wallet);
    await expectSpent(wallet, chain, symbol, BRIDGED_PRICE[symbol]);
    expect(api.origin.requests).toHaveLength(1);
  });

  test("by one permit after another", async () => {
    const [api, wallet] = await Promise.all([
      stack.listApi(undefined, FIVE_CENTS),
      newHolder(stack.base, "GEM"),
    ]);
    const buy = async () => (await anySpendFetch(wallet, stack.base, "GEM")(`${api.url}/paid`, {})).status;

    expect([await buy(), await buy()]).toEqual([200, 200]);

    expect(await api.earned()).toBe(100_000n);
    await expectSpent(wallet, stack.base, "GEM", 2n * BRIDGED_PRICE.GEM);
  });

  test("with no fee in the permit token that the seller asks for", async () => {
    const [api, wallet] = await Promise.all([
      stack.listApi(undefined, { ...FIVE_CENTS, token: "RUSD" }),
      newHolder(stack.base, "RUSD"),
    ]);
    const value = parseEther("0.05");

    const response = await anySpendFetch(wallet, stack.base, "RUSD")(`${api.url}/paid`, {});

    await expectSale(response, { chain: stack.base, symbol: "RUSD", payTo: api.payTo, value }, wallet);
    await expectSpent(wallet, stack.base, "RUSD", value);
  });
});

describe.concurrent("a seller on AnySpend's middleware", () => {
  async function startShop(price = "$0.05") {
    const payTo = newAddress();
    const routes = { "GET /paid": { price, network: "base-sepolia" } };
    const app = express()
      .use(anySpendMiddleware(payTo, routes, stack.facilitator))
      .get("/paid", (_, response) => response.end(GOODS));
    return { url: `${(await listen(createServer(app))).url}/paid`, chain: stack.base, payTo };
  }

  test.each([
    ["USDC", "base", 50_000n],
    ["GEM", "base", BRIDGED_PRICE.GEM],
    ["GEM", "fuji", BRIDGED_PRICE.GEM],
    ["USDC", "fuji", BRIDGED_PRICE.USDC],
  ])("gets its USDC from a buyer with %s on %s", async (symbol, chainName, cost) => {
    const chain = stack[chainName];
    const [shop, wallet] = await Promise.all([startShop(), newHolder(chain, symbol)]);

    const response = await anySpendFetch(wallet, chain, symbol)(shop.url, {});

    await expectSale(response, shop, wallet);
    await expectSpent(wallet, chain, symbol, cost);
  });

  test.each([
    ["USDC", BRIDGED_PRICE.USDC],
    ["GEM", parseEther("0.2")],
  ])("gets the GEM that it asks for from a buyer with %s", async (symbol, cost) => {
    const { address, decimals, domain } = tokenOf(stack.base, "GEM");
    const value = parseEther("0.2");
    const [shop, wallet] = await Promise.all([
      startShop({ amount: String(value), asset: { address, decimals, eip712: domain } }),
      newHolder(stack.base, symbol),
    ]);

    const response = await anySpendFetch(wallet, stack.base, symbol)(shop.url, {});

    await expectSale(response, { ...shop, symbol: "GEM", value }, wallet);
    await expectSpent(wallet, stack.base, symbol, cost);
  });

  test("serves nothing for a permit that it has already been paid with", async () => {
    const [shop, wallet] = await Promise.all([startShop(), newHolder(stack.base, "GEM")]);
    const preferences = {
      preferredToken: tokenOf(stack.base, "GEM").address,
      preferredNetwork: "base-sepolia",
    };
    const recorded = vi.fn(fetch);
    const paidFetch = wrapFetchAnySpend(recorded, wallet, undefined, undefined, undefined, preferences);
    await expectSale(await paidFetch(shop.url, {}), shop, wallet);

    const again = await fetch(...recorded.mock.lastCall);

    expect(again.status).toBe(402);
    expect(await again.text()).not.toContain(GOODS);
    await expectSpent(wallet, stack.base, "GEM", BRIDGED_PRICE.GEM);
  });

  test("turns away a token that is not listed", async () => {
    const headers = { "x-preferred-token": newAddress(), "x-preferred-network": "base-sepolia" };

    expect(await send((await startShop()).url, { headers })).toMatchObject({
      status: 400,
      json: { error: "token_not_supported", message: expect.stringContaining("does not support EIP-2612") },
    });
  });
});

describe.concurrent.each([
  [
    "@x402/fetch",
    ({ account }, { network, usdc }) =>
      wrapFetchWithPayment(
        fetch,
        new x402Client()
          .register(network.id, new ExactEvmScheme(account))
          .setSpendControls({ allowedAssets: [{ network: network.id, asset: usdc }] }),
      ),
  ],
  ["x402-fetch", (wallet) => wrapFetchV1(fetch, wallet)],
])("%s, which knows nothing of the bridge,", (_, create) => {
  test.each([
    ["fuji", "base", BRIDGED_PRICE.USDC],
    ["base", "fuji", BRIDGED_PRICE.USDC],
    ["base", "base", 50_000n],
  ])("pays from %s a seller on %s", async (from, to, cost) => {
    const [api, wallet] = await Promise.all([
      listApi(stack.url, stack[to], undefined, FIVE_CENTS),
      newHolder(stack[from], "USDC"),
    ]);

    const response = await create(wallet, stack[from])(`${api.url}/paid`, {});

    await expectSale(response, { chain: stack[to], payTo: api.payTo }, wallet);
    await expectSpent(wallet, stack[from], "USDC", cost);
    expect(api.origin.requests).toHaveLength(1);
  });
});

describe.concurrent("onlyswaps-js", () => {
  async function requestSwap(symbolOut, fee) {
    const [{ account, chain }, recipient] = [await newHolder(stack.base, "RUSD", "11"), newAddress()];
    // The package bundles a viem of its own, which mistakes the errors of another's public actions.
    const signer = createWalletClient({ account, chain, transport: http(), pollingInterval: 100 });
    const [source, destination] = [stack.base, stack.fuji].map(
      ({ network, client }) =>
        new RouterClient(
          { routerAddress: network.contracts.router },
          new ViemChainBackend(account.address, client, signer),
        ),
    );
    const [tokenIn, tokenOut] = [tokenOf(stack.base, "RUSD").address, tokenOf(stack.fuji, symbolOut).address];
    const { requestId } = await source.swap({
      recipient,
      srcToken: tokenIn,
      destToken: tokenOut,
      amount: parseEther("10"),
      fee,
      destChainId: 43113n,
    });
    const terms = { recipient, tokenIn, tokenOut, srcChainId: 84532n, dstChainId: 43113n };
    return { source, destination, requestId, terms, sender: account.address };
  }

  test("requests a swap, and tracks it until the solver is repaid", async () => {
    const { source, destination, requestId, terms, sender } = await requestSwap("RUSD", parseEther("1"));

    await eventually(async () => expect((await source.fetchRequestParams(requestId)).executed).toBe(true));

    const amountOut = parseEther("9.5");
    expect(await source.fetchRequestParams(requestId)).toMatchObject({
      ...terms,
      sender,
      amountIn: parseEther("11"),
      amountOut,
      verificationFee: parseEther("0.5"),
      solverFee: parseEther("1"),
    });
    expect(await destination.fetchFulfilmentReceipt(requestId)).toMatchObject({
      ...terms,
      fulfilled: true,
      solver: privateKeyToAddress(stack.instance.config.local.solverKey),
      amountOut,
    });
    expect(await holding(stack.fuji, "RUSD", terms.recipient)).toBe(amountOut);
    expect(await holding(stack.base, "RUSD", sender)).toBe(0n);
  });

  test("raises a fee that no solver would take, and is paid in a token with other decimals", async () => {
    const { source, destination, requestId, terms, sender } = await requestSwap("USDC", 1n);
    await eventually(async () => succeeded(await send(`${stack.url}/v1/swaps/${requestId}`)));
    await stack.fuji.passBlocks();
    expect((await destination.fetchFulfilmentReceipt(requestId)).fulfilled).toBe(false);

    await source.updateFee(requestId, terms.tokenIn, parseEther("0.25"));

    await eventually(async () =>
      expect((await destination.fetchFulfilmentReceipt(requestId)).fulfilled).toBe(true),
    );
    expect(await stack.fuji.balanceOf(terms.recipient)).toBe(9_500_000n);
    expect(await holding(stack.base, "RUSD", sender)).toBe(parseEther("0.75"));
  });
});

test("afterwards the audit passes, and no client has asked for a public host", async () => {
  await stack.expectAuditToPass();
  expect(strayHosts).toEqual([]);
});
