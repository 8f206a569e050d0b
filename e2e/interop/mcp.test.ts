import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { buildEntryPoints } from "@/lib/cli/bootstrap/build-package.mjs";
import { startCommand } from "../harness/command";
import { askConsent } from "../harness/consent";
import { GOODS, startOrigin } from "../harness/origin";
import { BIN, runCommand, userEnvironment } from "../harness/run-command";
import { succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();
beforeAll(buildEntryPoints);

async function connect(env, ...flags) {
  const client = new Client({ name: "test", version: "1" });
  const server = { command: process.execPath, args: [BIN, "mcp", ...flags], stderr: "ignore" };
  await client.connect(
    new StdioClientTransport({ ...server, env: userEnvironment({ METERLOCK_URL: stack.url, ...env }) }),
  );
  onTestFinished(() => client.close());
  async function use(name, input = {}) {
    const { content, isError } = await client.callTool({ name, arguments: input });
    return { isError, ...JSON.parse(content[0].text) };
  }
  return { client, use };
}

async function newWallet() {
  const PRIVATE_KEY = generatePrivateKey();
  await stack.base.fund(privateKeyToAddress(PRIVATE_KEY), "1");
  return { PRIVATE_KEY };
}

const PAYERS = {
  "a metered key": async () => [
    { METERLOCK_API_KEY: (await stack.fundedKey({ maxPerPeriodUsd: "0.035" })).apiKey },
  ],
  "an agent key": async () => {
    const [key, consent] = await Promise.all([
      stack.fundedKey({ maxPerPeriodUsd: "0.5" }),
      askConsent(stack.url),
    ]);
    succeeded(await consent.approve(key, { maxPerPeriodUsd: "0.035" }));
    const agent = succeeded(await consent.retrieve(await consent.signNonce()));
    return [{ METERLOCK_AGENT_KEY: agent.key, METERLOCK_AGENT_ID: agent.agentId }];
  },
  "a stored agent key": async () => {
    const folder = mkdtempSync(join(tmpdir(), "meterlock-agent-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const env = { METERLOCK_URL: stack.url, METERLOCK_AGENT_KEY_FILE: join(folder, "key.json") };
    const asking = startCommand(process.execPath, [BIN, "balance", "--agent"], env);
    const key = await stack.fundedKey();
    await asking.waitUntil(() => /token=\S+\n/.test(asking.output()));
    const approval = {
      consentToken: /token=(\S+)/.exec(asking.output())[1],
      meteredKeyId: key.id,
      maxPerPeriodUsd: "0.035",
    };
    succeeded(await key.owner.call("POST", "/agent-keys/consent/approve", approval));
    expect(await asking.exited).toBe(0);
    return [env, "--agent"];
  },
  "a wallet": async () => [await newWallet(), "--budget", "0.035"],
};

test.each(Object.keys(PAYERS))(
  "with %s, a client pays for a call and is stopped at its budget",
  async (kind) => {
    const api = await stack.listApi();
    const { use } = await connect(...(await PAYERS[kind]()));
    const request = { url: `${api.url}/paid` };
    expect(await use("get_price", request)).toMatchObject({ paymentRequired: true, usd: "0.01" });
    expect([(await use("get_budget")).remainingUsd, await api.earned()]).toEqual(["0.035", 0n]);

    const first = await use("call_paid_url", request);
    expect(first).toMatchObject({ isError: false, status: 200, body: GOODS, truncated: false });
    expect((await stack.base.client.getTransactionReceipt({ hash: first.payment.transaction })).status).toBe(
      "success",
    );

    const rest = await Promise.all(Array.from({ length: 8 }, () => use("call_paid_url", request)));
    const refused = rest.filter(({ isError }) => isError).map(({ error }) => error);
    expect(refused).toEqual(
      Array(6).fill(kind === "a wallet" ? "budget_exceeded" : "spending_limit_exceeded"),
    );
    expect([(await use("get_budget")).remainingUsd, await api.earned()]).toEqual(["0.005", 30_000n]);
  },
);

test("search finds listed routes, and not unlisted ones", async () => {
  const listed = await stack.listApi(undefined, { name: "Volcano watch", listed: true });
  await stack.listApi(undefined, { name: "Volcano secrets" });
  const { use, client } = await connect(await newWallet(), "--budget", "1");
  expect((await client.listTools()).tools.map(({ name }) => name)).toEqual([
    "search_apis",
    "get_price",
    "call_paid_url",
    "get_budget",
  ]);
  expect((await use("search_apis", { query: "volcano" })).routes).toMatchObject([
    { api: "Volcano watch", url: `${listed.url}/paid`, usdPrice: 0.01 },
  ]);
});

test("it does not start without a budget that it can keep", async () => {
  const start = (env, ...flags) =>
    runCommand(process.execPath, [BIN, "mcp", ...flags], { env: { METERLOCK_URL: stack.url, ...env } });
  expect(await start({ PRIVATE_KEY: generatePrivateKey() })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Give --budget"),
  });
  expect(await start({ METERLOCK_API_KEY: "rpx_1" }, "--budget", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("kept at the gateway"),
  });
});

test("an endless answer is cut at the cap, between characters, and a dear call is refused", async () => {
  const endless = await stack.listApi((response) => {
    const timer = setInterval(() => response.write("é".repeat(400)), 5);
    response.once("close", () => clearInterval(timer));
  });
  const dear = await stack.listApi(undefined, {
    endpoints: [{ method: "GET", path: "/paid", usdPrice: "0.11" }],
  });
  const { use } = await connect(await newWallet(), "--budget", "1", "--max-bytes", "1001");
  expect(await use("call_paid_url", { url: `${endless.url}/paid` })).toMatchObject({
    body: "é".repeat(500),
    truncated: true,
  });
  expect(await use("call_paid_url", { url: `${dear.url}/paid` })).toMatchObject({
    isError: true,
    error: "payment_limit_exceeded",
  });
});

test("a private address is called only if its range is allowed, and a seller there is paid", async () => {
  const api = await stack.listApi((response) => response.end(Buffer.from([0xff, 0, 1])));
  const seller = await startOrigin(async (response, { headers }) => {
    const payment = headers["payment-signature"];
    const answer = await fetch(`${api.url}/paid`, {
      headers: payment ? { "payment-signature": payment } : {},
    });
    const kept = [...answer.headers].filter(([name]) => name.startsWith("payment-"));
    response.writeHead(answer.status, Object.fromEntries(kept)).end(Buffer.from(await answer.arrayBuffer()));
  });
  const wallet = await newWallet();
  const guarded = await connect(wallet, "--budget", "1");
  for (const tool of ["get_price", "call_paid_url"])
    for (const url of [seller.url, `${stack.url}/relay/../v1/demo`])
      expect(await guarded.use(tool, { url })).toMatchObject({ isError: true, error: "forbidden_target" });
  expect(seller.requests).toEqual([]);

  const open = await connect(wallet, "--budget", "1", "--allow-private", "127.0.0.0/8");
  expect(await open.use("call_paid_url", { url: seller.url, body: '{"a":1}' })).toMatchObject({
    bodyBase64: "/wAB",
    payment: { usd: "0.01" },
  });
  expect([String(seller.requests[1].body), await api.earned()]).toEqual(['{"a":1}', 10_000n]);
});

test.each(["a metered key", "a wallet"])(
  "with %s, the same call after a time-out does not pay again",
  async (kind) => {
    const api = await stack.listApi();
    const { use } = await connect(...(await PAYERS[kind]()), "--timeout", "3");
    const request = { url: `${api.url}/paid` };
    expect(await stack.base.whilePaused(() => use("call_paid_url", request))).toMatchObject({
      isError: true,
      error: "payment_pending",
    });
    await eventually(async () => expect(await use("call_paid_url", request)).toMatchObject({ body: GOODS }));
    await stack.base.passBlocks(2n);
    expect(await api.earned()).toBe(10_000n);
  },
);
