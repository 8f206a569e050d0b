import { wrapAxiosWithPayment, x402Client as AxiosPaymentClient } from "@x402/axios";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { wrapFetchWithPayment, x402Client as FetchPaymentClient } from "@x402/fetch";
import axios from "axios";
import { createWalletClient, http, parseEventLogs, publicActions } from "viem";
import { avalancheFuji, baseSepolia } from "viem/chains";
import { describe, expect, test } from "vitest";
import { withPaymentInterceptor } from "x402-axios";
import { wrapFetchWithPayment as wrapFetchV1 } from "x402-fetch";
import { usdcAbi } from "../harness/chain";
import { listApi } from "../harness/listing";
import { decodeHeader } from "../harness/payer";
import { useStack } from "../harness/stack";

const stack = useStack();

function v1Wallet(account, { network }) {
  const chain = [baseSepolia, avalancheFuji].find(({ id }) => id === network.chainId);
  return createWalletClient({ account, chain, transport: http(network.rpcUrl) }).extend(publicActions);
}

function viaFetch(paidFetch) {
  return async (url, method, body) => {
    const response = await paidFetch(url, { method, body, headers: { "content-type": "application/json" } });
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      data: await response.json(),
    };
  };
}

function viaAxios(client) {
  return (url, method, data) =>
    client.request({ url, method, data, headers: { "content-type": "application/json" } });
}

const buyers = [
  {
    name: "@x402/fetch",
    version: 2,
    create(account, { network, usdc }) {
      const client = new FetchPaymentClient()
        .register(network.id, new ExactEvmScheme(account))
        .setSpendControls({ allowedAssets: [{ network: network.id, asset: usdc }] });
      return viaFetch(wrapFetchWithPayment(fetch, client));
    },
  },
  {
    name: "@x402/axios",
    version: 2,
    create(account, { network }) {
      const client = new AxiosPaymentClient().register(network.id, new ExactEvmScheme(account));
      return viaAxios(wrapAxiosWithPayment(axios.create({ proxy: false }), client));
    },
  },
  {
    name: "x402-fetch",
    version: 1,
    create: (account, chain) => viaFetch(wrapFetchV1(fetch, v1Wallet(account, chain))),
  },
  {
    name: "x402-axios",
    version: 1,
    create: (account, chain) =>
      viaAxios(withPaymentInterceptor(axios.create({ proxy: false }), v1Wallet(account, chain))),
  },
];

function echo(response, { method, url, body }) {
  response.setHeader("content-type", "application/json");
  response.end(JSON.stringify({ method, url, body: body.toString() }));
}

describe.concurrent.each(buyers)("$name pays the paywall", ({ version, create }) => {
  test.each([
    ["base", "GET", undefined],
    ["base", "POST", '{"city":"Zürich ☂"}'],
    ["fuji", "GET", undefined],
    ["fuji", "POST", '{"city":"Zürich ☂"}'],
  ])("on %s, by %s", async (chainName, method, body) => {
    const chain = stack[chainName];
    const [api, payer] = await Promise.all([listApi(stack.url, chain, echo), chain.newPayer("1")]);

    const answer = await create(payer, chain)(`${api.url}/paid?units=metric`, method, body);

    expect(answer.status).toBe(200);
    expect(answer.data).toEqual({ method, url: "/paid?units=metric", body: body ?? "" });
    expect(api.origin.requests).toHaveLength(1);
    expect(await api.earned()).toBe(10_000n);
    expect(await chain.balanceOf(payer.address)).toBe(990_000n);

    const [own, other] =
      version === 2 ? ["payment-response", "x-payment-response"] : ["x-payment-response", "payment-response"];
    const receipt = decodeHeader(answer.headers[own]);
    const network = version === 2 ? chain.network.id : chain.network.name;
    expect(receipt).toMatchObject({ success: true, network, payer: payer.address });
    expect(answer.headers[other]).toBeUndefined();

    const { logs } = await chain.client.getTransactionReceipt({ hash: receipt.transaction });
    const transfers = parseEventLogs({ abi: usdcAbi, logs }).map((log) => log.args);
    expect(transfers).toContainEqual({ from: payer.address, to: api.payTo, value: 10_000n });
  });
});
