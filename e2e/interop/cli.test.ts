import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createWalletClient, defineChain, erc20Abi, hexToBytes, http, keccak256 } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { buildEntryPoints } from "@/lib/cli/bootstrap/build-package.mjs";
import { CLIENT_COMMANDS, GATEWAY_COMMANDS } from "@/lib/cli/bootstrap/usage.mjs";
import { randomnessAbi } from "@/lib/sdk/abis";
import * as bls from "@/lib/sdk/bls";
import {
  getRandomnessKey,
  requestRandomness,
  verifyRandomness,
  waitForRandomness,
} from "@/lib/sdk/randomness";
import { quoteSwap, requestSwap } from "@/lib/sdk/swaps";
import { GOODS, startOrigin } from "../harness/origin";
import { newAddress } from "../harness/payer";
import { BIN, runCommand } from "../harness/run-command";
import { createSandbox } from "../harness/sandbox";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

let folder;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "meterlock-cli-"));
  await buildEntryPoints();
});
afterAll(() => rmSync(folder, { recursive: true }));

const cli = (args, env = {}, input?) =>
  runCommand(process.execPath, [BIN, ...args], {
    cwd: folder,
    input,
    env: { METERLOCK_URL: stack.url, ...env },
  });

async function json(args, env?) {
  const { code, stdout } = await cli([...args, "--json"], env);
  return { code, ...JSON.parse(stdout) };
}

async function newBuyer(usd = "1") {
  const key = generatePrivateKey();
  const account = privateKeyToAccount(key);
  await stack.base.fund(account.address, usd);
  const { chainId: id, rpcUrl } = stack.base.network;
  const chain = defineChain({
    id,
    name: "Local",
    nativeCurrency: { name: "Gas", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [rpcUrl] } },
  });
  const wallet = createWalletClient({ account, chain, transport: http(), pollingInterval: 100 });
  return { env: { PRIVATE_KEY: key }, address: account.address, wallet };
}

const pricedAt = (usdPrice, script?) =>
  stack.listApi(script, { endpoints: [{ method: "ANY", path: "/paid", usdPrice }] });

test.each([...CLIENT_COMMANDS, ...Object.keys(GATEWAY_COMMANDS)])("%s has its own help", async (name) => {
  const { code, stdout } = await cli([name, "--help"]);
  expect([code, stdout.split(/\s/).slice(0, 3).join(" ")]).toEqual([0, `Usage: meterlock ${name}`]);
});

test("a wrong word, flag or secret exits 2, and the secret is not shown", async () => {
  for (const [args, cause] of [
    [["fly"], 'no command "fly"'],
    [["fetch"], "Give a URL"],
    [["fetch", stack.url, "--private-key", "0x1"], "Unknown option '--private-key'"],
    [["fetch", stack.url], "nothing to pay with"],
    [["keys", "melt"], "must be one of: list, create"],
    [["balance", "0x12"], "expected an EVM address"],
    [["seal", "--until", "2001-01-01T00:00Z"], "not in the future"],
  ]) {
    expect(await cli(args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
  }
  const { stdout, stderr } = await cli(["pay", stack.url], { PRIVATE_KEY: `0x${"f".repeat(64)}` });
  expect(stdout + stderr).toMatch(/^PRIVATE_KEY is not a private key: expected 64 hex digits\.\nSee[^\d]*$/);
});

describe("fetch and pay", () => {
  test("a wallet from a file pays once, and bodies pass both ways byte for byte", async () => {
    const [api, buyer] = await Promise.all([
      stack.listApi((response, { body }) => response.end(body)),
      newBuyer(),
    ]);
    writeFileSync(join(folder, "key"), `${buyer.env.PRIVATE_KEY}\n`);
    const bytes = randomBytes(200_000);
    const ran = await cli(
      ["fetch", `${api.url}/paid`, "-X", "put", "-H", "X-Note: a: b", "-d", "@-"],
      { PRIVATE_KEY_FILE: "key" },
      bytes,
    );
    expect([ran.code, ran.bytes.equals(bytes)]).toEqual([0, true]);
    expect(ran.stderr).toMatch(/Paid \$0\.01 on eip155:84532, in 0x[0-9a-f]{64}/);
    expect(api.origin.requests).toMatchObject([{ method: "PUT", headers: { "x-note": "a: b" } }]);
    expect(await api.earned()).toBe(10_000n);
    const { balances } = await json(["balance"], buyer.env);
    expect(balances).toContainEqual({
      network: "base-sepolia",
      token: "USDC",
      amount: "990000",
      balance: "0.99",
    });
  });

  test.each(["wallet", "key"])("a %s pays at most $0.10 unless --max says more", async (kind) => {
    const api = await pricedAt("0.11");
    const env =
      kind === "key" ? { METERLOCK_API_KEY: (await stack.fundedKey()).apiKey } : (await newBuyer()).env;
    expect(await json(["fetch", `${api.url}/paid`], env)).toMatchObject({
      code: 3,
      message: expect.stringContaining("$0.11; the most per payment is $0.10"),
    });
    expect(await cli(["fetch", `${api.url}/paid`, "--max", "1", "-o", "missing/out"], env)).toMatchObject({
      code: 2,
    });
    expect(await api.earned()).toBe(0n);
    expect(await json(["fetch", `${api.url}/paid`, "--max", "0.11"], env)).toMatchObject({
      code: 0,
      status: 200,
      body: GOODS,
      receipt: { success: true },
    });
    expect(await api.earned()).toBe(110_000n);
  });

  test("--max cannot raise a key's own limit, and an error answer exits 4", async () => {
    const [api, key] = await Promise.all([
      pricedAt("0.05"),
      stack.fundedKey({ maxPerTransactionUsd: "0.02" }),
    ]);
    const env = { METERLOCK_API_KEY: key.apiKey };
    expect(await json(["fetch", `${api.url}/paid`, "--max", "5"], env)).toMatchObject({
      code: 3,
      error: "spending_limit_exceeded",
    });
    expect((await key.call(`${api.url}/paid`, { headers: { "x-meterlock-max-usd": "lots" } })).status).toBe(
      400,
    );
    const broken = await startOrigin((response) => response.writeHead(418).end("no tea"));
    expect(await cli(["fetch", broken.url, "-i"], env)).toMatchObject({
      code: 4,
      stdout: expect.stringMatching(/^HTTP 418\n[^]*\n\nno tea$/),
    });
  });

  test.each(["wallet", "key"])(
    "a %s's call that times out exits 5, and the retry that it names does not pay again",
    async (kind) => {
      const api = await stack.listApi();
      const payer = kind === "key" ? await stack.fundedKey() : await newBuyer();
      const env = payer.env ?? { METERLOCK_API_KEY: payer.apiKey };
      await stack.base.rpc("evm_setIntervalMining", 0);
      const first = await cli(["fetch", `${api.url}/paid`, "--timeout", "3"], env).finally(() =>
        stack.base.rpc("evm_setIntervalMining", 1),
      );
      const file = /-H @(\S+)/.exec(first.stderr)[1];
      onTestFinished(() => rmSync(dirname(file), { recursive: true }));
      expect([first.code, statSync(file).mode & 0o777]).toEqual([5, 0o600]);
      await eventually(async () => expect(await api.earned()).toBe(10_000n));
      await eventually(async () =>
        expect(await cli(["fetch", `${api.url}/paid`, "-H", `@${file}`], env)).toMatchObject({
          code: 0,
          stdout: GOODS,
        }),
      );
      expect(await stack.base.balanceOf(payer.address)).toBe(990_000n);
    },
  );

  test("pay prints a header that another client can spend", async () => {
    const [api, buyer] = await Promise.all([stack.listApi(), newBuyer()]);
    const [name, value] = (await cli(["pay", `${api.url}/paid`], buyer.env)).stdout.trim().split(": ");
    expect(await api.earned()).toBe(0n);
    expect((await send(`${api.url}/paid`, { headers: { [name]: value } })).status).toBe(200);
    expect(await api.earned()).toBe(10_000n);
    expect(await json(["pay", `${api.url}/paid`, "--max", "0.001"], buyer.env)).toMatchObject({ code: 3 });
  });
});

test("a seller lists, reprices and deletes an API, and a buyer's key is made, limited, emptied and revoked", async () => {
  const [{ env, address }, origin] = await Promise.all([newBuyer(), startOrigin()]);
  const api = await json(
    [
      "apis",
      "create",
      "--name",
      "Tides",
      "--url",
      origin.url,
      "--route",
      "GET /tide 0.02 High water",
      "--listed",
    ],
    env,
  );
  expect(api).toMatchObject({
    code: 0,
    merchantWallet: address,
    endpoints: [{ usdPrice: 0.02, description: "High water" }],
  });
  await cli(["apis", "update", api.apiId, "--route", "GET /tide 0.03 High water"], env);
  expect((await cli(["apis"], env)).stdout).toContain(`GET  ${api.url}/tide  $0.03  High water`);

  const secret = (await cli(["keys", "create", "--label", "Bot", "--budget", "0.05"], env)).stdout;
  expect(secret).toMatch(/^rpx_\w+\n$/);
  const [key] = (await json(["keys"], env)).keys;
  const spender = { METERLOCK_API_KEY: secret };
  await stack.base.fund(key.wallets.evm.address, "1");
  expect((await cli(["fetch", `${api.url}/tide`], spender)).stdout).toBe(GOODS);
  expect((await cli(["balance"], spender)).stdout).toMatch(
    /base-sepolia +USDC +\$0\.97[^]*Left to spend: \$0\.02/,
  );
  expect(await json(["keys", "update", key.id, "--budget", "none"], env)).toMatchObject({
    maxPerPeriodUsd: null,
  });
  await cli(["keys", "pause", key.id], env);
  expect(await json(["fetch", `${api.url}/tide`], spender)).toMatchObject({ code: 3, error: "key_paused" });

  const to = newAddress();
  await cli(["keys", "withdraw", key.id, "--to", to, "--network", "base-sepolia"], env);
  expect(await stack.base.balanceOf(to)).toBe(970_000n);
  expect(await json(["keys", "revoke", key.id], env)).toMatchObject({ status: "revoked" });
  expect(await json(["balance"], spender)).toMatchObject({ code: 1, error: "invalid_key" });
  expect((await json(["apis", "show", api.apiId], env)).stats.earnedUsd).toBe(0.03);
  await cli(["apis", "delete", api.apiId], env);
  expect((await send(`${api.url}/tide`)).status).toBe(404);
  expect(await stack.sql("select from sessions where account = $1 and expires_at > now()", address)).toEqual(
    [],
  );
});

test("apis search finds a listed API without any credential", async () => {
  const api = await stack.listApi(undefined, { name: "Glacier depths", listed: true });
  expect((await cli(["apis", "search", "glacier"])).stdout).toContain(`${api.url}/paid  $0.01`);
});

test("swap delivers its quote on the other chain, and refuses fees above the maximum", async () => {
  const [buyer, to] = [await newBuyer("20"), newAddress()];
  const words = ["swap", "10", "USDC", "usdc@avalanche-fuji", "--to", to];
  const quote = await json([...words, "--quote"]);
  expect(await json([...words, "--max-fee", "5"], buyer.env)).toMatchObject({
    code: 3,
    message: expect.stringContaining("--max-fee"),
  });
  expect(await json([...words, "--min-out", "10"], buyer.env)).toMatchObject({
    code: 3,
    message: expect.stringContaining("--min-out"),
  });
  expect(await json(words, buyer.env)).toMatchObject({ code: 0, recipient: to });
  expect(await stack.fuji.balanceOf(to)).toBe(BigInt(quote.amountOut));
  expect(await stack.base.balanceOf(buyer.address)).toBe(20_000_000n - BigInt(quote.total));
  expect(await json(words, buyer.env)).toMatchObject({ code: 3, error: "insufficient_balance" });
});

test("a swap from the SDK that pays solvers too little is taken back in full", async () => {
  const buyer = await newBuyer("20");
  const quote = await quoteSwap(stack.url, {
    fromNetwork: "base-sepolia",
    tokenIn: "USDC",
    toNetwork: "avalanche-fuji",
    tokenOut: "USDC",
    amount: 10_000_000n,
  });
  const { requestId, router } = await requestSwap(buyer.wallet, { ...quote, solverFee: "1" });
  const allowance = {
    address: stack.base.usdc,
    abi: erc20Abi,
    functionName: "allowance",
    args: [buyer.address, router],
  };
  expect([
    await stack.base.balanceOf(buyer.address),
    await stack.base.client.readContract(allowance),
  ]).toEqual([9_999_999n, 0n]);
  await eventually(async () => expect((await json(["swap", "status", requestId])).status).toBe("requested"));
  expect(await json(["swap", "cancel", requestId], buyer.env)).toMatchObject({ code: 0, status: "refunded" });
  expect(await stack.base.balanceOf(buyer.address)).toBe(20_000_000n);
});

test("a sealed file stays shut until its block, then opens; a damaged one gives nothing", async () => {
  const secret = randomBytes(300_000);
  writeFileSync(join(folder, "secret"), secret);
  await cli(["seal", "secret", "--until", "1h", "-o", "later.age"]);
  expect(await json(["open", "later.age", "-o", "never"])).toMatchObject({ code: 6, error: "too_early" });

  const block = String((await stack.base.client.getBlockNumber()) + 100n);
  const sealed = (await cli(["seal", "--block", block, "--armor"], {}, secret)).stdout;
  expect(sealed).toMatch(/^-----BEGIN AGE ENCRYPTED FILE-----/);
  const opening = cli(["open", "--wait", "-o", "opened"], {}, sealed);
  await stack.base.rpc("anvil_mine", "0x62", "0x0");
  expect((await opening).code).toBe(0);
  expect([
    readFileSync(join(folder, "opened")).equals(secret),
    statSync(join(folder, "opened")).mode & 0o777,
  ]).toEqual([true, 0o600]);

  const lines = sealed.split("\n");
  expect(await cli(["open"], {}, lines.toSpliced(-10, 1).join("\n"))).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("damaged"),
  });
  expect([
    existsSync(join(folder, "never")),
    readdirSync(folder).filter((name) => name.endsWith(".part")),
  ]).toEqual([false, []]);
});

test("the randomness entry point gets a value that it and the contract both accept", async () => {
  const { wallet } = await newBuyer();
  const sender = stack.base.network.contracts.randomnessSender;
  const { requestId } = await requestRandomness(wallet, { sender });
  const proof = await waitForRandomness(wallet, sender, requestId);
  const key = await getRandomnessKey({ url: stack.url, network: "base-sepolia" });
  expect([
    verifyRandomness(key, proof),
    verifyRandomness(key, { ...proof, requestId: requestId + 1n }),
  ]).toEqual([true, false]);
  const args = [requestId, bls.g1ToStruct(bls.g1FromHex(proof.signature))];
  expect(
    await stack.base.client.readContract({
      address: sender,
      abi: randomnessAbi,
      functionName: "verify",
      args,
    }),
  ).toBe(true);
});

test("the BLS entry point makes a threshold signature from any two of three shares", () => {
  const secret = bls.randomSecretKey();
  const message = bls.hashToG1(hexToBytes(keccak256("0x01")), "test");
  const parts = bls
    .splitSecret(secret, 2, 3)
    .shares.map(({ index, value }) => ({ index, value: bls.sign(value, message) }));
  const verifies = (some) => bls.verify(bls.combineSignatures(some), message, bls.publicKeyOf(secret));
  expect([parts.slice(0, 2), parts.slice(1), parts.slice(2)].map(verifies)).toEqual([true, true, false]);
});

describe("doctor", () => {
  const failures = ({ checks }) =>
    Object.fromEntries(
      checks.filter(({ status }) => status === "failed").map(({ check, detail }) => [check, detail]),
    );

  test("a running instance passes, and so does its audit", async () => {
    const report = await json(["doctor"], stack.instance.env);
    expect([report.code, failures(report)]).toEqual([0, {}]);
    expect(report.checks.map(({ check }) => check)).toEqual(
      expect.arrayContaining(["Database", "avalanche-fuji contracts", "base-sepolia relayer", "Gateway"]),
    );
    expect(await json(["audit"], stack.instance.env)).toEqual({ code: 0, ok: true, violations: [] });
  });

  test("a bad variable, and ports that another instance holds, are named", async () => {
    expect(await cli(["doctor"], { PORT: "web" })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("FAILED   Settings: PORT"),
    });
    expect(failures(await json(["doctor"], { PORT: stack.instance.env.PORT }))).toEqual({
      Ports: expect.stringContaining("needed for PostgreSQL, is taken"),
      Gateway: expect.stringContaining("does not use this data folder"),
    });
  });

  test("each mistake in a set-up for outside chains is named, and no secret is", async () => {
    const sandbox = await createSandbox();
    onTestFinished(sandbox.remove);
    const {
      chainId,
      rpcUrl,
      tokens: [usdc, rusd],
    } = stack.base.network;
    const network = { chainId, rpcUrl, blockTimeMs: 1000, confirmations: 0, tokens: [usdc] };
    const closed = `127.0.0.1:${sandbox.sparePort()}`;
    const networks = [
      { ...network, name: "swapped", rpcUrl: stack.fuji.network.rpcUrl },
      { ...network, name: "down", rpcUrl: `http://${closed}/hunter2` },
      {
        ...network,
        name: "typos",
        contracts: { router: newAddress() },
        tokens: [
          { ...usdc, domain: { name: "USD Coin", version: "2" } },
          { ...rusd, decimals: 6 },
        ],
      },
    ];
    writeFileSync(join(folder, "networks.json"), JSON.stringify({ networks }));
    const report = await json(["doctor"], {
      ...sandbox.env,
      METERLOCK_CONFIG: "networks.json",
      DATABASE_URL: `postgres://me:hunter2@${closed}/db`,
      METERLOCK_MASTER_KEY: generatePrivateKey(),
      METERLOCK_RELAYER_KEY: generatePrivateKey(),
    });
    expect(failures(report)).toEqual({
      Settings: expect.stringContaining("down has the chainId or the name of an earlier network"),
      Database: expect.stringContaining("Check DATABASE_URL"),
      "swapped node": expect.stringContaining("serves chain 43113, not 84532"),
      "down node": expect.stringContaining("not answering"),
      "typos contracts": expect.stringMatching(
        /router has no code.*domain is not "USD Coin".*RUSD has 18 decimals, not 6/,
      ),
      "typos relayer": expect.stringContaining("has 0 of gas"),
      Gateway: expect.stringContaining("None answers"),
    });
    expect([report.code, JSON.stringify(report).includes("hunter2")]).toEqual([1, false]);
  });
});
