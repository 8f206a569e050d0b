import { expect, test } from "vitest";
import { bridge, freeTier, InvalidOptionsError, protect, signedOffers } from ".";

const good = {
  payTo: "0x209693Bc6afc0C5328bA36FaF03C514EF312287C",
  price: "0.01",
  facilitator: "http://127.0.0.1:1/facilitator",
};
const SOLANA = "9xQeWvG816bUx9EPjHmaT23yvVM2ZWbrrpZb9PusVFin";
const origin = "https://api.example.com";
const goods = () => new Response("the goods");

test.each([
  [{ payTo: undefined }, "payTo: expected an EVM address"],
  [{ payTo: good.payTo.replace("B", "b") }, "wrong checksum"],
  [{ price: "0.0000001" }, "finer than the smallest unit"],
  [{ price: 0 }, "price: must be more than 0"],
  [{ network: "bsae" }, "network: use"],
  [{ network: "eip155:999" }, "token: give"],
  [{ network: "solana" }, "payTo: this is an EVM address"],
  [{ network: "stellar", payTo: SOLANA }, "payTo: this looks like a Solana address"],
  [
    { merchantWallets: { "stellar-testnet": good.payTo } },
    "merchantWallets.stellar-testnet: payTo: this is an EVM",
  ],
  [{ merchantWallets: { base: SOLANA } }, "merchantWallets.base: payTo: expected an EVM address"],
  [{ merchantWallets: { "eip155:84532": good.payTo } }, "already has an address"],
  [{ merchantWallets: { solana: SOLANA }, scheme: "upto" }, "upto is paid on one network only"],
  [{ network: "solana", payTo: SOLANA, scheme: "upto" }, "upto is for EVM networks"],
  [
    { network: "solana", payTo: SOLANA, token: { address: good.payTo, decimals: 6 } },
    "expected a Solana address",
  ],
  [
    {
      merchantWallets: { solana: SOLANA },
      origin,
      serviceKey: "key",
      subscription: { plan: "pro", calls: 5 },
    },
    "EVM networks only",
  ],
  [{ facilitator: undefined }, "facilitator: give a URL"],
  [{ facilitator: "localhost:3000" }, "facilitator: expected a URL"],
  [{ facilitator: [good.facilitator, origin], serviceKey: "key" }, "serviceKey: with several facilitators"],
  [{ scheme: "upto", settle: "before" }, "settle: upto"],
  [{ usdPerUnit: "0.001" }, 'needs scheme: "upto"'],
  [{ origin, subscription: { plan: "pro", calls: 5 } }, "give a serviceKey or a store"],
  [{ origin, serviceKey: "key", subscription: { plan: "pro" } }, "give seconds, calls or both"],
  [{ serviceKey: "key", subscription: { plan: "pro", calls: 5 } }, "origin: wallets sign in"],
  [{ trustedProxies: ["loopback"] }, "trustedProxies:"],
  [{ plugins: [bridge({ gateway: origin })] }, `bridged payments settle at ${origin}/facilitator`],
])("%j is refused when the route is set up", (changes, message) => {
  expect(() => protect({ ...good, ...changes }, goods)).toThrow(message);
});

test("a plugin's bad options are refused when it is made", () => {
  for (const make of [
    () => freeTier({ perBuyerLimit: 1.5 }),
    () => freeTier({ perBuyerLimit: 1, resetPeriod: "hourly" }),
    () => freeTier({ perBuyerLimit: 1, serviceKey: "key" }),
    () => signedOffers({ privateKey: undefined }),
  ])
    expect(make).toThrow(InvalidOptionsError);
});

test("a given token is offered in v2 only, on a network that v1 has no name for", async () => {
  const token = { address: good.payTo, decimals: 18, name: "Dollar", version: "1" };

  const response = await protect(
    { ...good, network: "eip155:999", token },
    goods,
  )(new Request(`${origin}/a?b`));

  expect(JSON.parse(atob(response.headers.get("payment-required")))).toMatchObject({
    resource: { url: `${origin}/a` },
    accepts: [
      { network: "eip155:999", amount: "10000000000000000", extra: { name: "Dollar", version: "1" } },
    ],
  });
  expect(await response.json()).toMatchObject({ x402Version: 1, accepts: [] });
});

test.each([
  ["10.0.0.1", ["10.0.0.0/8"], "https://shop.example.com/a", "1.1.1.1"],
  ["8.8.8.8", ["10.0.0.0/8"], "http://localhost/a", "8.8.8.8"],
  [undefined, ["10.0.0.0/8"], "https://shop.example.com/a", "1.1.1.1"],
  [undefined, [], "http://localhost/a", "unknown"],
])(
  "from peer %s with proxies %j, a request is for %s and from %s",
  async (peer, trustedProxies, url, clientIp) => {
    let seen;
    const plugins = [{ name: "look", beforePaymentCheck: (request) => void (seen = request) }];
    const headers = {
      "x-forwarded-for": "9.9.9.9, 1.1.1.1",
      "x-forwarded-proto": "https",
      "x-forwarded-host": "shop.example.com",
    };

    await protect(
      { ...good, plugins, trustedProxies, peerAddress: () => peer },
      goods,
    )(new Request("http://localhost/a", { headers }));

    expect(seen).toMatchObject({ url, clientIp });
  },
);
