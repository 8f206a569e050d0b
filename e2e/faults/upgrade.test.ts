import { createHash } from "node:crypto";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import pg from "pg";
import { encodeFunctionData, erc20Abi, parseEther } from "viem";
import { expect, onTestFinished, test } from "vitest";
import { chainFiles } from "@/lib/cli/devnet/chain/chain";
import { MORE_PURPOSES, readRoster } from "@/lib/core/committee/roster";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { mintToken } from "../harness/agent";
import { buildProduct, root } from "../harness/build";
import { Chain } from "../harness/chain";
import { meterlock } from "../harness/command";
import { startInstance } from "../harness/instance";
import { newAddress } from "../harness/payer";
import { createSandbox } from "../harness/sandbox";
import { send, succeeded } from "../harness/send";
import { startDatabase } from "../harness/services";

const [account, payer] = [newAddress(), newAddress()];
const [token, apiKey] = ["mls_", "rpx_"].map((prefix) => prefix + "a".repeat(48));
const hash = (secret) => createHash("sha256").update(secret).digest("hex");
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);

const transfer = {
  network: "eip155:84532",
  asset: newAddress(),
  payer,
  pay_to: account,
  decimals: 6,
  valid_before: 1,
};
const payment = {
  ...transfer,
  fingerprint: "",
  seller: account,
  scope: "api_1",
  resource: "GET /paid",
  checked_block: 0,
};
const served = { api_id: "api_1", method: "GET", path: "/paid", duration_ms: 1 };
const made = { account, key_id: "key_1", spender_id: "key_1", method: "GET", url: "http://127.0.0.1/paid" };
const ROWS = {
  sessions: [
    {
      id: "session_1",
      account,
      token_hash: hash(token),
      user_agent: "",
      client_ip: "",
      expires_at: daysAgo(-1),
    },
  ],
  apis: [
    {
      id: "api_1",
      account,
      name: "Old API",
      base_url: "http://127.0.0.1",
      merchant_wallet: account,
      network: "eip155:84532",
      header_names: [],
      settle: "after",
      timeout_seconds: 30,
      listed: false,
    },
  ],
  api_endpoints: [{ api_id: "api_1", position: 0, method: "GET", path: "/paid", price: 29n * 10n ** 16n }],
  api_logs: [
    { ...served, id: "log_1", status: 402, error: "payment_required" },
    { ...served, id: "log_2", status: 200 },
    { ...served, id: "log_3", status: 500 },
  ],
  payments: [
    {
      ...payment,
      id: "pay_1",
      hold_id: "1",
      nonce: "1",
      amount: 1_000_000,
      status: "settled",
      created_at: daysAgo(40),
    },
    {
      ...payment,
      id: "pay_2",
      hold_id: "2",
      nonce: "2",
      amount: 290_000,
      status: "settled",
      created_at: daysAgo(2),
    },
    { ...payment, id: "pay_3", hold_id: "3", nonce: "3", amount: 290_000, status: "released" },
  ],
  metered_keys: [
    {
      id: "key_1",
      account,
      label: "Old key",
      secret_hash: hash(apiKey),
      hint: "",
      max_per_period: 10n ** 18n,
    },
  ],
  metered_spends: [
    {
      ...transfer,
      id: "spend_4",
      key_id: "key_1",
      kind: "payment",
      nonce: "4",
      amount: 500,
      status: "spent",
    },
    {
      ...transfer,
      id: "spend_6",
      key_id: "key_1",
      kind: "withdrawal",
      nonce: "6",
      amount: 70_000,
      status: "spent",
    },
  ],
  metered_calls: [
    { ...made, id: "call_4", status: 200, spend_id: "spend_4" },
    { ...made, id: "call_5", status: 402, error: "spending_limit_exceeded" },
  ],
};

async function createOldDatabase(url, migrations) {
  const folder = mkdtempSync(join(tmpdir(), "meterlock-migrations-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(join(root, "lib/core/db/migrations"), folder, { recursive: true });
  const journalFile = join(folder, "meta/_journal.json");
  const journal = JSON.parse(readFileSync(journalFile, "utf8"));
  writeFileSync(journalFile, JSON.stringify({ ...journal, entries: journal.entries.slice(0, migrations) }));

  const client = new pg.Client(url);
  await client.connect();
  await migrate(drizzle(client), { migrationsFolder: folder });
  for (const [table, rows] of Object.entries(ROWS)) {
    for (const row of rows) {
      const places = Object.keys(row).map((_, i) => `$${i + 1}`);
      await client.query(`insert into ${table} (${Object.keys(row)}) values (${places})`, Object.values(row));
    }
  }
  await client.end();
}

test("data from before agents and figures opens whole, with its past counted once", async () => {
  const database = await startDatabase();
  onTestFinished(database.stop);
  await createOldDatabase(database.url, 3);

  const instance = await startInstance({ env: { DATABASE_URL: database.url } });
  onTestFinished(instance.stop);

  const get = async (path) =>
    succeeded(await send(instance.url + path, { headers: { authorization: `Bearer ${token}` } }));
  expect(await get("/v1/apis/api_1")).toMatchObject({ name: "Old API", endpoints: [{ usdPrice: 0.29 }] });
  expect(await get(`/metered/keys/${apiKey}`)).toMatchObject({
    label: "Old key",
    maxPerPeriodUsd: 1,
    lowBalanceUsd: 1,
  });
  expect((await get("/v1/activity")).activity.map(({ id }) => id)).toEqual([
    "spend_6",
    "call_5",
    "call_4",
    "pay_3",
    "pay_2",
    "pay_1",
  ]);
  expect((await get("/agent-keys")).keys).toEqual([]);
  const week = await get("/v1/overview?range=7d");
  expect(week.totals).toEqual({ earnedUsd: 0.29, spentUsd: 0.0005, calls: 4, failures: 2 });
  expect(week.points.map(({ earnedUsd }) => earnedUsd)).toEqual([0, 0, 0, 0, 0.29, 0, 0]);

  // A chain from that time has no registries.
  const chain = new Chain(instance.config.networks[0], instance.url);
  await chain.rpc("anvil_setCode", chain.network.contracts.agentRegistry, "0x");
  await instance.restart();
  expect((await mintToken(chain)).claim.agentId).toBe("1");
  expect((await get("/v1/overview?range=90d")).totals).toEqual({ ...week.totals, earnedUsd: 1.29 });
});

/** Permit2, and every address of our own but the four contracts of timelock and randomness with their code. */
const CAME_WITH_SWAPS = /^0x000000000022d473|^0x04020+(0[5-8]|1[12]|10[5-8])$/i;

/** The confidential token and the message proxy, each with what serves it. */
const CAME_LATER = /^0xd2aaa001|^0x04020+(20|31|12[01]|131)$/i;

function removeSwaps({ dataDir, config }) {
  for (const n of [1, 2, 3, 4, 5])
    for (const purpose of ["swap", "upgrade", ...MORE_PURPOSES])
      rmSync(join(dataDir, `committee/member-${n}/${purpose}.json`));
  const { epoch, threshold, members } = readRoster(config.rosterFile);
  writeFileSync(config.rosterFile, JSON.stringify({ epoch, threshold, members }));
  for (const { chainId } of config.networks) {
    const file = chainFiles(dataDir, chainId).checkpoint;
    const state = JSON.parse(readFileSync(file, "utf8"));
    const added = Object.keys(state.accounts).filter(
      (address) => CAME_WITH_SWAPS.test(address) || CAME_LATER.test(address),
    );
    expect(added).toHaveLength(17);
    for (const address of added) delete state.accounts[address];
    writeFileSync(file, JSON.stringify(state));
  }
}

test("a data folder from before swaps keeps its keys and money, and gains tokens, routers, a solver and a BITE chain", async () => {
  await buildProduct({ pages: false });
  const sandbox = await createSandbox({ METERLOCK_COMMITTEE: "on" });
  onTestFinished(sandbox.remove);
  const { env, config } = sandbox;
  const [base, fuji] = config.networks.map((network) => new Chain(network, config.origin));
  const call = async (path, json?) => succeeded(await send(config.origin + path, { json }));
  const timelockKey = async () => (await call("/v1/timelock/base-sepolia")).publicKeyHex;
  async function start(variables) {
    const supervisor = meterlock(["start", "--no-pages"], { ...env, ...variables });
    onTestFinished(async () => void (await supervisor.signal("SIGTERM")));
    await supervisor.waitUntil(() => supervisor.output().includes("Ctrl-C"));
    return supervisor;
  }

  const old = await start({ METERLOCK_SOLVER: "off" });
  const [wallet, oldKey] = [await base.newPayer("3"), await timelockKey()];
  await old.signal("SIGTERM");
  removeSwaps(sandbox);
  await start({ METERLOCK_BITE: "on" });

  const evm = (await call("/v1/networks")).networks.filter(({ id }) => id.startsWith("eip155:"));
  expect(evm.map(({ bite }) => Boolean(bite))).toEqual([false, false, true]);
  const { messageProxy, confidentialToken } = base.network.contracts;
  for (const address of [messageProxy, confidentialToken])
    expect(await base.client.getCode({ address })).toBeDefined();

  expect([await base.balanceOf(wallet.address), await timelockKey()]).toEqual([3_000_000n, oldKey]);
  await call("/v1/faucet", { network: base.network.id, address: wallet.address, token: "GEM", amount: "50" });
  const { router, tokenIn, tokenOut, amountIn, amountOut, solverFee, total } = await call("/v1/swaps/quote", {
    fromNetwork: base.network.id,
    toNetwork: fuji.network.id,
    tokenIn: "GEM",
    tokenOut: "RUSD",
    amount: String(parseEther("40")),
  });
  const approval = { abi: erc20Abi, functionName: "approve", args: [router, total] };
  await base.transact(tokenIn, encodeFunctionData(approval), wallet);
  const args = [tokenIn, tokenOut, amountIn, amountOut, solverFee, fuji.network.chainId, wallet.address];
  const request = { abi: routerAbi, functionName: "requestCrossChainSwap", args };
  await base.transact(router, encodeFunctionData(request), wallet);

  // A repayment takes the committee's new key.
  await expect
    .poll(async () => (await call(`/v1/swaps?address=${wallet.address}`)).swaps)
    .toMatchObject([{ status: "repaid", amountOut: String(parseEther("9.5")) }]);
  const audit = meterlock(["audit"], { ...env, METERLOCK_BITE: "on" });
  expect(await audit.exited, audit.output()).toBe(0);
}, 300_000);
