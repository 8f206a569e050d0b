import { beforeAll, describe, expect, test } from "vitest";
import { usdcAbi } from "../harness/chain";
import { apiFields } from "../harness/listing";
import { encodeHeader, newAddress, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { useStack } from "../harness/stack";

const stack = useStack();

const MIB = 1024 * 1024;
const BAD_CHECKSUM = "0x036cbD53842c5426634e7929541eC2318f3dCF7e";
const nested = (depth) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`;

let api, key, payment, firstBlock;

beforeAll(async () => {
  [api, key] = await Promise.all([stack.listApi(), stack.fundedKey()]);
  payment = await signPayment(await stack.base.newPayer(), api.terms);
  firstBlock = (await stack.base.client.getBlockNumber()) + 1n;
});

const raw = (path, body, headers) =>
  send(stack.url + path, {
    body,
    headers: { "content-type": "application/json", authorization: `Bearer ${key.owner.token}`, ...headers },
  });
const create = (changes) => api.owner.call("POST", "/v1/apis", apiFields(api.origin.url, changes));
const route = (changes) => create({ endpoints: [{ method: "GET", path: "/a", usdPrice: 1, ...changes }] });
const list = (query) => api.owner.call("GET", `${api.path}/payments?${query}`);
const patchKey = (json) => key.owner.call("PATCH", key.path, json);
const withdraw = (changes) =>
  key.owner.call("POST", `${key.path}/withdraw`, { network: "base-sepolia", to: newAddress(), ...changes });
const faucet = (changes) =>
  raw(
    "/v1/faucet",
    JSON.stringify({ network: "base-sepolia", address: newAddress(), amount: "1", ...changes }),
  );
const pay = (header) => send(`${api.url}/paid`, { headers: { "payment-signature": header } });

function payloadWith(changes, signature = payment.signature) {
  return {
    ...payment.body.paymentPayload,
    payload: { signature, authorization: { ...payment.authorization, ...changes } },
  };
}

test.each([
  ["JSON that is cut off", () => raw("/v1/apis", '{"name":'), 400, /JSON/],
  ["an empty body", () => raw("/v1/apis", ""), 400, /JSON|body|name/],
  ["an array for a body", () => raw("/v1/apis", "[]"), 400, /object/],
  ["JSON 33 levels deep", () => raw("/metered/register", nested(33)), 400, /32/],
  ["JSON 100,000 levels deep", () => raw("/metered/register", nested(100_000)), 400, /32/],
  ["JSON past 1 MiB", () => raw("/v1/apis", `"${"a".repeat(MIB)}"`), 413, /MiB/],
  [
    "JSON past 1 MiB, in chunks",
    () => raw("/v1/apis", `"${"a".repeat(MIB)}"`, { "transfer-encoding": "chunked" }),
    413,
    /MiB/,
  ],
  [
    "a sign-in message that is not one",
    () => raw("/v1/auth/login", '{"message":"hello","signature":"0x00"}'),
    400,
    /message/i,
  ],

  ["a NUL in a name", () => create({ name: "a\0b" }), 400, /NUL/],
  ["a NUL in a description", () => route({ description: "a\0b" }), 400, /NUL/],
  ["a wrong checksum", () => create({ merchantWallet: BAD_CHECKSUM }), 400, /checksum/],
  ["a short address", () => create({ merchantWallet: "0x1234" }), 400, /address/],
  ["the zero address as payee", () => create({ merchantWallet: `0x${"0".repeat(40)}` }), 400, /zero/],
  ["an unknown network", () => create({ network: "eip155:1" }), 400, /network/],
  ["a base URL that is not a URL", () => create({ baseUrl: "not a url" }), 400, /URL/i],
  [
    "a base URL that is not HTTP",
    () => create({ baseUrl: api.origin.url.replace("http", "ftp") }),
    400,
    /http/i,
  ],
  ["a line break in a secret header", () => create({ headers: { "x-a": "1\r\nx-b: 2" } }), 400, /header/],
  ["a space in a secret header's name", () => create({ headers: { "x a": "1" } }), 400, /header/],
  ["a secret header that HTTP cannot carry", () => create({ headers: { "x-a": "☂" } }), 400, /header/],
  ["a time-out of 0", () => create({ timeoutSeconds: 0 }), 400, /timeoutSeconds/],
  ["a price that is a boolean", () => route({ usdPrice: true }), 400, /usdPrice/],
  ["a missing price", () => route({ usdPrice: undefined }), 400, /usdPrice/],
  ["a price past uint256", () => route({ usdPrice: "1e75" }), 400, /large/],
  ["an unknown method", () => route({ method: "FETCH" }), 400, /method/],
  ["a * in mid-path", () => route({ path: "/a/*/b" }), 400, /path/],
  [
    "one route at two prices",
    () => create({ endpoints: [1, 2].map((usdPrice) => ({ method: "GET", path: "/a", usdPrice })) }),
    400,
    /endpoints/,
  ],
  ["a negative page size", () => list("limit=-1"), 400, /limit/],
  ["a made-up cursor", () => list("cursor=%00'--"), 400, /cursor/],
  ["an unknown status", () => list("status=paid"), 400, /status/],
  ["an API id with a NUL", () => api.owner.call("GET", "/v1/apis/a%00b"), [400, 404], /API|NUL/i],
  [
    "an API id that does not decode",
    () => api.owner.call("GET", "/v1/apis/%E0%A4%A"),
    [400, 404],
    /API|path|encod/i,
  ],
  ["an unknown API at the paywall", () => send(`${stack.url}/relay/nope%00/paid`), [400, 404], /API|NUL/i],

  ["a NUL in a label", () => patchKey({ label: "\0" }), 400, /NUL/],
  ["an unknown period", () => patchKey({ periodType: "hourly" }), 400, /periodType/],
  ["a misspelled limit", () => patchKey({ maxPerPeriodUSD: 1 }), 400, /maxPerPeriodUSD/],
  ["an expiry without a zone", () => patchKey({ expiresAt: "2099-01-01T00:00:00" }), 400, /expiresAt/],
  ["an allowed host that is not a host", () => patchKey({ allowedHosts: ["a b/c"] }), 400, /allowedHosts/],
  ["a withdrawal to a wrong checksum", () => withdraw({ to: BAD_CHECKSUM }), 400, /checksum/],
  ["a withdrawal to the zero address", () => withdraw({ to: `0x${"0".repeat(40)}` }), 400, /zero/],
  ["a withdrawal on an unknown network", () => withdraw({ network: "solana" }), 400, /network/],
  ["a withdrawal finer than the token", () => withdraw({ amountUsd: "0.0000001" }), 400, /finer/],
  ["a withdrawal of 0", () => withdraw({ amountUsd: 0 }), 400, /amountUsd/],
  ["a withdrawal with a misspelled amount", () => withdraw({ amount: "0.01" }), 400, /amount/],
  ["a faucet amount that is not one", () => faucet({ amount: "lots" }), 400, /amount/],
  ["a faucet amount that overflows the supply", () => faucet({ amount: "1e71" }), 400, /amount/],
  ["an unknown faucet token", () => faucet({ token: "DOGE" }), 400, /token/i],

  ["no target", () => send(`${stack.url}/metered/x`, { headers: key.headers }), 400, /url/i],
  ["a target that is not a URL", () => key.call("not a url"), 400, /url/i],
  ["a target that is not HTTP", () => key.call(api.origin.url.replace("http", "ftp")), 400, /http/i],
  ["a target with an impossible port", () => key.call("http://127.0.0.1:99999/"), 400, /url/i],
  [
    "an Idempotency-Key of 10,000 characters",
    () => key.call(`${api.url}/paid`, { headers: { "idempotency-key": "k".repeat(10_000) } }),
    400,
    /idempotency/i,
  ],
  [
    "101 MiB announced to the proxy",
    () => key.call(`${api.url}/paid`, { body: "", headers: { "content-length": String(101 * MIB) } }),
    413,
    /100 MiB/,
  ],
  [
    "101 MiB announced to the paywall",
    () =>
      send(`${api.url}/paid`, {
        body: "",
        headers: { ...payment.headers, "content-length": String(101 * MIB) },
      }),
    413,
    /100 MiB/,
  ],
  [
    "101 MiB sent to the proxy in chunks",
    () =>
      key.call(`${api.url}/paid`, {
        body: Buffer.alloc(101 * MIB),
        headers: { "transfer-encoding": "chunked" },
      }),
    413,
    /100 MiB/,
  ],

  ["a payment that is not base64", () => pay("!!!"), 400, /base64/],
  ["a payment that is not JSON", () => pay(btoa("{")), 400, /JSON/],
  ["a payment of null", () => pay(encodeHeader(null)), 400, /object|payment/i],
  ["a payment nested 1,000 deep", () => pay(btoa(nested(1000))), 400, /32|payment|version/i],
  [
    "a payment in x402 v3",
    () => pay(encodeHeader({ ...payloadWith({}), x402Version: 3 })),
    [400, 402],
    /version/i,
  ],
  ["a payment of a negative value", () => pay(encodeHeader(payloadWith({ value: "-1" }))), 400, /value/],
  [
    "a payment valid past uint256",
    () => pay(encodeHeader(payloadWith({ validBefore: "9".repeat(78) }))),
    400,
    /validBefore/,
  ],
  ["a payment with a short nonce", () => pay(encodeHeader(payloadWith({ nonce: "0x01" }))), 400, /nonce/],
  [
    "a payment with a signature that is not hex",
    () => pay(encodeHeader(payloadWith({}, "signed"))),
    400,
    /signature/,
  ],
  [
    "a payment with a signature of zeros",
    () => pay(encodeHeader(payloadWith({}, `0x${"00".repeat(65)}`))),
    402,
    /signature/,
  ],
  [
    "a payment with a broken ERC-6492 wrapper",
    () => pay(encodeHeader(payloadWith({}, `0xff${"6492".repeat(16)}`))),
    [400, 402],
    /signature/,
  ],
  ["a payment header past 16 KiB", () => pay("A".repeat(17 * 1024)), [400, 431], /16 KiB/],
])("%s is refused, and the cause is named", async (_, request, status, cause) => {
  const answer = await request();

  expect([status].flat(), answer.text).toContain(answer.status);
  expect(answer.json.error).toMatch(/^[a-z0-9_]+$/);
  expect(answer.status === 402 ? answer.json.error : answer.json.message).toMatch(cause);
  if (answer.status !== 402) expect(answer.json.requestId).toEqual(expect.any(String));
});

test("headers past every limit are a 431", async () => {
  expect((await send(`${api.url}/paid`, { headers: { "x-padding": "a".repeat(70_000) } })).status).toBe(431);
});

describe.each([
  ["verify", "isValid", "invalidReason"],
  ["settle", "success", "errorReason"],
])("the facilitator's %s keeps the x402 shape", (action, verdict, reason) => {
  const body = (changes) => JSON.stringify({ ...payment.body, ...changes });
  const requiring = (changes) =>
    body({ paymentRequirements: { ...payment.body.paymentRequirements, ...changes } });

  test.each([
    ["JSON that is cut off", () => "{", 400],
    ["an empty object", () => "{}", 400],
    ["JSON 33 levels deep", () => nested(33), 400],
    ["JSON past 1 MiB", () => `"${"a".repeat(MIB)}"`, 413],
    ["no requirements", () => body({ paymentRequirements: undefined }), 400],
    ["a value that is not an integer", () => body({ paymentPayload: payloadWith({ value: "1e4" }) }), 400],
    ["a payer that is no address", () => body({ paymentPayload: payloadWith({ from: "me" }) }), 400],
    ["a network with a NUL", () => requiring({ network: "a\0b" }), [200, 400]],
    ["an unknown scheme", () => requiring({ scheme: "subscription" }), 200],
    ["a token that the operator did not list", () => requiring({ asset: newAddress() }), 400],
    [
      "requirements on another network than the payment",
      () => requiring({ network: "eip155:43113", asset: stack.fuji.usdc }),
      200,
    ],
  ])("for %s", async (_, text, status) => {
    const answer = await raw(`/facilitator/${action}`, text());

    expect([status].flat(), answer.text).toContain(answer.status);
    expect(answer.json).toMatchObject({
      [verdict]: false,
      [reason]: expect.stringMatching(/^(?!unexpected)[a-z0-9_]+$/),
    });
  });
});

test("none of it moved money or reached the origin, and the untouched payment still works", async () => {
  await stack.base.passBlocks();
  const transfers = () =>
    stack.base.client.getContractEvents({ address: stack.base.usdc, abi: usdcAbi, fromBlock: firstBlock });
  expect(await transfers()).toEqual([]);
  expect(api.origin.requests).toEqual([]);
  expect((await key.usage()).heldUsd).toBe(0);

  expect((await pay(encodeHeader(payloadWith({})))).status).toBe(200);
  expect(await transfers()).toHaveLength(1);
});

test("the audit passes", () => stack.expectAuditToPass());
