import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { createEIP712OfferReceiptIssuer } from "@x402/extensions";
import { pad, toHex } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { buildEntryPoints } from "@/lib/cli/bootstrap/build-package.mjs";
import { call } from "@/lib/cli/commands/mcp/tools";
import { choosePayer } from "@/lib/cli/commands/payer";
import { createX402Client, verifyOffer } from "@/lib/sdk/client";
import { findNetwork } from "@/lib/sdk/server/usdc";
import { closeOrigins, GOODS, startOrigin } from "../harness/origin";
import { encodeHeader, newAddress, newWallet } from "../harness/payer";
import { BIN, runCommand } from "../harness/run-command";

beforeAll(buildEntryPoints);
afterEach(() => vi.unstubAllEnvs());
afterAll(closeOrigins);

const entryOn = (name, extra = {}) => ({
  scheme: "exact",
  network: findNetwork(name).id,
  asset: findNetwork(name).usdc.address,
  payTo: newAddress(),
  amount: "10000",
  maxTimeoutSeconds: 300,
  extra: { name: "USDC", version: "2", ...extra },
});

const receipt = encodeHeader({ success: true, transaction: "0x1", network: "eip155:84532" });
const served = (response) => response.writeHead(200, { "payment-response": receipt }).end(GOODS);
const silent = () => {};
const failing = (status, error, headers?) => (response) =>
  response.writeHead(status, headers).end(JSON.stringify({ error }));
const ofGateway = (status, code) => failing(status, code, { "x-meterlock-error": code });

/** Answers each paid request with the next of `turns`. `paid()` gives the different payments that it has seen. */
async function startSeller(turns, { header = "payment-signature", extensions = {} } = {}) {
  const offer = encodeHeader({ x402Version: 2, accepts: [entryOn("base-sepolia")], extensions });
  const seller = await startOrigin((response, { headers }) =>
    headers[header] ? turns.shift()(response) : response.writeHead(402, { "payment-required": offer }).end(),
  );
  return { ...seller, paid: () => new Set(seller.requests.flatMap(({ headers }) => headers[header] ?? [])) };
}

describe("the MCP server", () => {
  async function callInTurn(kind, turns) {
    const count = turns.length;
    const seller = await startSeller(turns, kind === "key" ? { header: "idempotency-key" } : {});
    vi.stubEnv("METERLOCK_URL", kind === "key" ? seller.url : "");
    vi.stubEnv("METERLOCK_API_KEY", "rpx_1");
    vi.stubEnv("METERLOCK_PRIVATE_KEY", generatePrivateKey());
    const payer = await choosePayer({ max: "0.10", timeout: "3", wallet: kind === "wallet" });
    const context = { payer, retries: new Map(), maxBytes: 100, timeoutMs: 9000 };
    const payments = [];
    for (let i = 0; i < count; i++) {
      await call(context, { url: seller.url, method: "GET", headers: new Headers() }).catch(() => {});
      payments.push(seller.paid().size);
    }
    return payments;
  }

  test.each([
    ["wallet", [failing(502), failing(429), failing(403)]],
    ["key", [failing(502), failing(429), ofGateway(429, "rate_limited"), ofGateway(403, "key_paused")]],
  ])("keeps a %s's undecided payment until it has a receipt", async (kind, troubles) => {
    expect(await callInTurn(kind, [silent, ...troubles, served, served])).toEqual([
      ...Array(troubles.length + 2).fill(1),
      2,
    ]);
  });

  test.each(["wallet", "key"])("reuses a %s's payment that got a 504", async (kind) => {
    expect(await callInTurn(kind, [failing(504), served])).toEqual([1, 1]);
  });

  test.each([
    ["wallet", failing(402, "expired")],
    ["key", ofGateway(402, "payment_failed")],
  ])("drops a %s's payment that is refused", async (kind, refusal) => {
    expect(await callInTurn(kind, [silent, refusal, served])).toEqual([1, 1, 2]);
  });
});

describe("the retry file of fetch", () => {
  const PRIVATE_KEY = generatePrivateKey();
  const run = (args, env = {}) =>
    runCommand(process.execPath, [BIN, "fetch", ...args], { env: { PRIVATE_KEY, ...env } });

  function retryOf({ stderr }) {
    expect(stderr).toContain("-H @");
    const file = /-H @(\S+)/.exec(stderr)[1];
    onTestFinished(() => rmSync(dirname(file), { recursive: true }));
    return ["-H", `@${file}`];
  }

  test.each([
    ["a pending settlement", [failing(503, "settlement_pending")], 5],
    ["the payment", [], 4],
  ])("is named when a 5xx follows %s", async (_, before, code) => {
    const seller = await startSeller([...before, failing(502), served]);
    const first = await run([seller.url]);

    expect(await run([seller.url, ...retryOf(first)])).toMatchObject({ code: 0, stdout: GOODS });
    expect([first.code, seller.paid().size]).toEqual([code, 1]);
  });

  test("sends a payment only to the origin that asked for it", async () => {
    const seller = await startSeller([silent, served]);
    const detour = await startOrigin((response) => response.writeHead(307, { location: seller.url }).end());
    const retry = retryOf(await run([detour.url, "--timeout", "5"]));

    expect(await run([detour.url, ...retry])).toMatchObject({ code: 0, stdout: GOODS });
    expect(await run([`${detour.url}/other`, ...retry])).toMatchObject({ code: 2 });
    expect(await run([detour.url, "-H", "meterlock-retry: e30"])).toMatchObject({ code: 2 });
    expect([detour.requests.length, seller.paid().size]).toEqual([1, 1]);
  });

  test("holds a payment that a bridge has yet to take", async () => {
    const turns = [silent, (response) => response.end('{"xPayment":"proof"}')];
    const bridge = await startOrigin((response, { url }) => {
      if (url === "/rpc") return response.end(JSON.stringify({ result: pad(toHex(1_000_000)) }));
      if (url === "/bridge/settle") return turns.shift()(response);
      response.end(JSON.stringify({ accepts: [entryOn("avalanche-fuji", { bridge: {} })] }));
    });
    const info = { settleEndpoint: `${bridge.url}/bridge/settle` };
    const seller = await startSeller([served], { extensions: { bridge: { info } } });
    const env = { METERLOCK_RPC_URLS: `avalanche-fuji=${bridge.url}/rpc` };
    const args = [seller.url, "--network", "avalanche-fuji"];
    const retry = retryOf(await run([...args, "--timeout", "5"], env));

    expect(await run([...args, ...retry], env)).toMatchObject({ code: 0, stdout: GOODS });
    const [first, second] = bridge.requests.filter(({ url }) => url === "/bridge/settle");
    expect([second.body, [...seller.paid()]]).toEqual([first.body, ["proof"]]);
  });
});

describe("an entry that is made into a permit", () => {
  const [entry, spender] = [entryOn("base-sepolia"), newAddress()];
  const permit = {
    ...entry,
    extra: { ...entry.extra, signatureType: "permit", facilitatorAddress: spender },
  };

  test("is quoted as paying its spender", async () => {
    const client = createX402Client({ account: newWallet() });

    expect(await client.getQuotes({ x402Version: 2, accepts: [permit] })).toMatchObject([
      { payTo: spender, forwardsTo: entry.payTo },
    ]);
  });

  test("is not vouched for by the seller's signature", async () => {
    const [seller, url] = [newWallet(), "https://example.com/a"];
    const issuer = createEIP712OfferReceiptIssuer(`did:pkh:eip155:1:${seller.address}`, seller.signTypedData);
    const offers = [await issuer.issueOffer(url, { ...entry, acceptIndex: 0 })];
    const check = (accepted) =>
      verifyOffer(
        { x402Version: 2, accepts: [accepted], extensions: { "offer-receipt": { info: { offers } } } },
        { signer: seller.address, url },
      );

    expect([await check(entry), await check(permit)]).toEqual([true, false]);
  });
});
