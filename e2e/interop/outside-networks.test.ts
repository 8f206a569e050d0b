import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "js-yaml";
import { parseEther, parseGwei, parseTransaction, toFunctionSelector, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { migrate } from "@/lib/core/db/migrate";
import { root } from "../harness/build";
import { meterlock, startCommand } from "../harness/command";
import { listApi } from "../harness/listing";
import { closeOrigins } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { send } from "../harness/send";

// Anvil runs the transactions. The node before it is a stand-in that applies one family's published rules.

const selector = (signature) => toFunctionSelector(signature).slice(2);
const answer = (response, result) => response.end(JSON.stringify({ result }));
const refuse = (response, message) => response.end(JSON.stringify({ error: { code: -32_000, message } }));

let site;

beforeAll(async () => {
  site = await startProduction();
  await migrate(site.env.DATABASE_URL);
});
afterEach(() => site.nodes.forEach((node) => (node.fault = undefined)));
afterAll(async () => {
  await site?.stop();
  await closeOrigins();
});

/** Makes two paid calls that take all of a wallet's money, and gives the transactions that the node was offered. */
async function payTwice(family, rules) {
  const offered = [];
  site.nodes[0].fault = (request, response) => {
    const transaction = request.method === "eth_sendRawTransaction" && parseTransaction(request.params[0]);
    if (transaction) offered.push(transaction);
    return rules({ ...request, transaction }, response);
  };
  const settings = { METERLOCK_CONFIG: site.configFile(`${family}.json`, { family, fallbackRpcUrls: [] }) };
  const roles = await Promise.all([
    site.run("serve", settings, site.services.config.port),
    site.run("worker", settings),
  ]);
  onTestFinished(() => Promise.all(roles.map((role) => role.signal("SIGKILL"))));
  const [api, payer] = [await listApi(roles[0].url, site.chain), await site.chain.newPayer("0.02")];
  for (const _ of [1, 2]) {
    const { headers } = await signPayment(payer, api.terms);
    expect((await send(`${api.url}/paid`, { headers })).status).toBe(200);
  }
  expect(await api.earned()).toBe(20_000n);
  return offered;
}

test("Polygon: the tip is never under 25 gwei, whatever the node suggests", async () => {
  const offered = await payTwice(
    "polygon",
    ({ transaction }, response) =>
      transaction?.maxPriorityFeePerGas < parseGwei("25") && refuse(response, "transaction underpriced"),
  );
  expect(offered[0].maxPriorityFeePerGas).toBe(parseGwei("25"));
});

test("SKALE: transactions are legacy ones at the node's price, which rises for one that is stuck", async () => {
  const price = parseGwei("7");
  const offered = await payTwice("skale", ({ method, transaction }, response) => {
    if (method === "eth_maxPriorityFeePerGas") return refuse(response, "method not found");
    if (transaction?.gasPrice === price) return refuse(response, "transaction underpriced");
    return method === "eth_gasPrice" && answer(response, toHex(price));
  });
  expect(new Set(offered.map(({ type }) => type))).toEqual(new Set(["legacy"]));
  expect(offered.map(({ gasPrice }) => gasPrice)).toEqual(
    expect.arrayContaining([price, (price * 5n) / 4n + 1n]),
  );
});

test("Arbitrum: the gas limit covers posting, and heights are not those of block.number", async () => {
  const posting = 900_000n;
  // ArbSys: any call returns anvil's height.
  const placeArbSys = (code) => site.chain.rpc("anvil_setCode", toHex(0x64, { size: 20 }), code);
  await placeArbSys("0x4360005260206000f3");
  onTestFinished(() => placeArbSys("0x"));
  const offered = await payTwice("arbitrum", async ({ method, params, transaction }, response) => {
    if (transaction?.gas < posting + 100_000n) return refuse(response, "intrinsic gas too low");
    if (method !== "eth_call") return false;
    const [call, ...rest] = params;
    if (BigInt(call.to) === 0xc8n) return answer(response, toHex(posting, { size: 32 }).padEnd(194, "0"));
    if (!call.data.includes(selector("getBlockNumber()"))) return false;
    // Ethereum's height is far lower. Taken for this chain's, it would count the first payment twice.
    const data = call.data.replace(selector("getBlockNumber()"), selector("getCurrentBlockCoinbase()"));
    return answer(response, await site.chain.rpc("eth_call", { ...call, data }, ...rest));
  });
  expect(offered[0].gas).toBeGreaterThan(2n * posting);
});

describe("the doctor", () => {
  /** What is not "ok", apart from the gateway, which is not running. */
  async function complaints(entry = {}, env = {}) {
    const doctor = meterlock(["doctor", "--json"], {
      ...site.env,
      METERLOCK_ORIGIN: "https://pay.example.com",
      METERLOCK_TRUSTED_PROXIES: "127.0.0.1/32",
      METERLOCK_MIN_PAYMENT: "0.001",
      METERLOCK_CONFIG: site.configFile("doctor.json", entry),
      ...env,
    });
    await doctor.exited;
    const found = JSON.parse(doctor.output()).checks.filter(
      ({ check, status }) => status !== "ok" && check !== "Gateway",
    );
    return Object.fromEntries(
      found.map(({ check, status, detail }) => [check.replace(/^base\S* /, ""), `${status}: ${detail}`]),
    );
  }
  const like = (pattern) => expect.stringMatching(pattern);
  const faulty =
    (wanted, act) =>
    ({ method }, response) =>
      method === wanted && act(response);

  test("finds nothing in a preset with a node, and the database's URL in a file", async () => {
    const DATABASE_URL_FILE = join(site.services.dataDir, "database-url");
    writeFileSync(DATABASE_URL_FILE, `${site.env.DATABASE_URL}\n`);
    const left = {
      chainId: undefined,
      name: undefined,
      tokens: undefined,
      blockTimeMs: undefined,
      confirmations: undefined,
    };
    expect(
      await complaints({ ...left, preset: "base-sepolia" }, { DATABASE_URL: "", DATABASE_URL_FILE }),
    ).toEqual({});
  });

  test("names each fallback node's fault, and checks the rest through one that works", async () => {
    const [refusing, working] = site.nodes;
    refusing.fault = faulty("eth_getLogs", (response) => refuse(response, "not on your plan"));
    const fallbackRpcUrls = [site.services.config.networks[1].rpcUrl, working.url, working.url];
    expect(
      await complaints({
        fallbackRpcUrls,
        contracts: { permitCollector: site.chain.network.contracts.permitCollector },
      }),
    ).toEqual({
      node: like(/^failed: It refuses to give logs/),
      "fallback node 1": like(/^failed: It serves chain 43113, not 84532. Check fallbackRpcUrls/),
      "fallback node 3": like(/^warning: .*listed twice/),
      contracts: like(`^failed: permitCollector does not have the relayer ${site.relayers[0]}`),
    });
  });

  test("notices a node that is behind, and blocks too slow for the settle wait", async () => {
    site.nodes[1].fault = faulty("eth_blockNumber", (response) => answer(response, "0x2"));
    expect(await complaints({ blockTimeMs: 12_000 })).toEqual({
      "Settle wait": like(/^warning: .*can take 48 s/),
      "fallback node 1": like(/^warning: It is \d+ blocks behind/),
    });
  });

  test("notices `bite` on a chain without it", async () => {
    expect(await complaints({ bite: true, fallbackRpcUrls: [] })).toEqual({
      node: like(/^failed: It gives no key to encrypt to/),
    });
  });

  test("notices the wrong family, either way", async () => {
    expect(await complaints({ family: "arbitrum", fallbackRpcUrls: [] })).toEqual({
      preset: like(/^warning: Base Sepolia is of the ethereum family/),
      node: like(/^failed: It has no ArbSys/),
    });
    site.nodes[0].fault = faulty("eth_blockNumber", (response) => answer(response, toHex(300_000_000)));
    expect(await complaints({ fallbackRpcUrls: [] })).toEqual({
      node: like(/^failed: .*set "family" to "arbitrum"/),
    });
  });

  test("names a spare relayer with no gas, and one with too little to be used", async () => {
    const spares = [generatePrivateKey(), generatePrivateKey()];
    await site.chain.rpc("anvil_setBalance", privateKeyToAddress(spares[1]), toHex(parseEther("0.005")));
    expect(
      await complaints({}, { METERLOCK_RELAYER_KEY: [site.env.METERLOCK_RELAYER_KEY, ...spares].join() }),
    ).toEqual({
      "spare relayer 2": like(/^failed: .*has 0 of gas/),
      "spare relayer 3": like(/^warning: .*A spare sends nothing with less than/),
    });
  });

  test("warns of departures from the preset, and of defaults that are not for the open internet", async () => {
    const [, rusd] = site.chain.network.tokens;
    const entry = { name: "base", confirmations: 0, tokens: [{ ...rusd, symbol: "USDC" }] };
    expect(
      await complaints(entry, {
        METERLOCK_TRUSTED_PROXIES: "",
        METERLOCK_ADMINS: "",
        METERLOCK_MIN_PAYMENT: "",
      }),
    ).toEqual({
      Exposure: like(/^warning: .*TRUSTED_PROXIES.*ADMINS.*MIN_PAYMENT/),
      preset: like(/^warning: USDC on Base Sepolia is 0x036C.*0 confirmations.*as base-sepolia/),
    });
  });
});

test.each([
  ["domain", { domain: { name: "USD Coin", version: "2" } }, 'USDC\'s EIP-712 domain is not "USD Coin"'],
  ["decimals", { decimals: 18 }, "USDC has 6 decimals, not 18"],
])("a start is refused for a token's wrong %s", async (_name, change, cause) => {
  const tokens = [{ ...site.chain.network.tokens[0], ...change }];
  const command = meterlock(["worker"], {
    ...site.env,
    METERLOCK_CONFIG: site.configFile("typo.json", { tokens }),
  });
  expect([await command.exited, command.output()]).toEqual([1, expect.stringContaining(cause)]);
});

test("a start is refused for a network that is listed twice", async () => {
  const METERLOCK_CONFIG = join(site.services.dataDir, "twice.json");
  const entry = { preset: "base-sepolia", rpcUrl: site.nodes[0].url };
  writeFileSync(METERLOCK_CONFIG, JSON.stringify({ networks: [entry, entry] }));
  const command = meterlock(["worker"], { ...site.env, METERLOCK_CONFIG });
  expect([await command.exited, command.output()]).toEqual([
    1,
    expect.stringContaining("an earlier network"),
  ]);
});

test("the compose file's commands, variables and secrets run the image's entry point, outside Docker", async () => {
  const { services, secrets } = load(readFileSync(join(root, "compose.yaml"), "utf8"));
  const dockerfile = readFileSync(join(root, "Dockerfile"), "utf8");
  const [entryPoint, healthCheck] = [/^ENTRYPOINT (.*)/m, /^ +CMD (.*)/m].map((line) =>
    JSON.parse(line.exec(dockerfile)[1]),
  );
  const folder = site.services.dataDir;
  const contents = {
    "networks.json": JSON.stringify({ networks: [{ preset: "base-sepolia", rpcUrl: site.nodes[0].url }] }),
    "database-url": site.env.DATABASE_URL,
    "master.key": site.env.METERLOCK_MASTER_KEY,
    "relayer.key": site.env.METERLOCK_RELAYER_KEY,
  };
  const given = { METERLOCK_ORIGIN: "https://pay.example.com", METERLOCK_ADMINS: site.admin.address };

  function run(name, [program, ...args], port) {
    for (const secret of services[name].secrets)
      writeFileSync(join(folder, secret), secrets[secret] && `${contents[secret]}\n`);
    const env = Object.entries(services[name].environment).map(([variable, value]) => [
      variable,
      value
        .replace("/run/secrets", folder)
        .replace(/^\$\{(\w+):(?:-(.*)|\?.*)\}$/, (_, key, fallback) => given[key] ?? fallback),
    ]);
    const command = startCommand(program, args, {
      ...Object.fromEntries(env),
      PORT: String(port),
      METERLOCK_HOST: "127.0.0.1",
    });
    onTestFinished(() => command.signal("SIGKILL"));
    return command;
  }
  const startRole = (name, port, ...more) =>
    run(name, [...entryPoint, ...services[name].command, ...more], port);

  const { port } = site.services.config;
  expect(await run("worker", healthCheck, port).exited).toBe(1);
  expect(await startRole("migrate", port).exited).toBe(0);
  for (const [name, at, ...more] of [
    ["worker", port + 30],
    ["serve-1", port, "--no-pages"],
  ]) {
    await startRole(name, at, ...more).waitUntil(
      async () => (await fetch(`http://127.0.0.1:${at}/health`)).ok,
    );
    expect(await run(name, healthCheck, at).exited).toBe(0);
  }
});

test("the audit passes", async () => {
  const audit = meterlock(["audit"], site.env);
  expect(await audit.exited, audit.output()).toBe(0);
});
