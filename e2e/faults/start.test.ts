import { execFile } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { identityOf } from "@/lib/cli/bootstrap/process-identity.mjs";
import { localPorts } from "@/lib/core/config/local";
import { buildProduct } from "../harness/build";
import { Chain } from "../harness/chain";
import { meterlock, processTree, startCommand } from "../harness/command";
import { createSandbox } from "../harness/sandbox";
import { send } from "../harness/send";
import { startDatabase, startServices } from "../harness/services";

const START = ["start", "--no-pages"];

beforeAll(() => buildProduct({ pages: false }));

async function newSandbox(variables?) {
  const sandbox = await createSandbox(variables);
  onTestFinished(sandbox.remove);
  return sandbox;
}

async function ready(command) {
  onTestFinished(async () => void (await command.signal("SIGTERM")));
  await command.waitUntil(() => command.output().includes("Ctrl-C"));
  return command;
}

async function refusal(env) {
  const command = meterlock(START, env);
  expect(await command.exited).toBe(1);
  expect(command.output()).not.toMatch(/^\s+at /m);
  return command.output();
}

test("npm start prints a curl line that moves USDC on chain, and SIGTERM leaves no child", async () => {
  const { env, config } = await newSandbox();
  const npm = await ready(startCommand("npm", ["start", "--", "--no-pages"], env));
  expect(npm.output()).toContain(config.origin);

  const chain = new Chain(config.networks[0], config.origin);
  const { apiKey, usdPrice } = (await send(`${config.origin}/v1/demo`)).json;
  const { logs } = (await send(`${config.origin}/metered/usage`, { headers: { "x-api-key": apiKey } })).json;
  expect(logs).toEqual([]);
  const fromBlock = (await chain.client.getBlockNumber()) + 1n;
  const { stdout } = await promisify(execFile)("sh", ["-c", npm.output().match(/^curl .*$/m)[0]]);
  expect(stdout).toContain("temperatureC");
  const [, transfer, ...others] = await chain.client.getLogs({ address: chain.usdc, fromBlock });
  expect([Number(transfer.data) / 1e6, others]).toEqual([usdPrice, []]);

  const everything = processTree(npm.pid);
  await npm.signal("SIGTERM");
  await expect.poll(() => everything.filter(identityOf)).toEqual([]);
});

test("a second start on a live data folder is refused, and Ctrl-C leaves no child", async () => {
  const { env, dataDir } = await newSandbox();
  const supervisor = await ready(meterlock(START, env));
  const second = await newSandbox();
  const output = await refusal({ ...second.env, METERLOCK_DATA: dataDir });
  expect(output).toContain(`already running on ${dataDir} (process ${supervisor.pid})`);

  const everything = processTree(supervisor.pid);
  expect(everything.length).toBeGreaterThan(4);
  expect(await supervisor.signal("SIGINT")).toBe(0);
  await expect.poll(() => everything.filter(identityOf)).toEqual([]);
});

test.each(["SIGKILL", "SIGINT"])(
  "%s to the supervisor in mid-start leaves no child, and the next start works",
  async (signal) => {
    const { env, config } = await newSandbox();
    const supervisor = meterlock(START, env);
    await supervisor.waitUntil(() => supervisor.output().includes("✓ Start the local chains"));
    const everything = processTree(supervisor.pid);
    await supervisor.signal(signal);
    await expect.poll(() => everything.filter(identityOf)).toEqual([]);

    await ready(meterlock(START, env));
    expect((await send(`${config.origin}/health`)).status).toBe(200);
  },
);

test.each([
  ["the web app", (ports) => ports.web],
  ["PostgreSQL", (ports) => ports.postgres],
  ["a local chain", (ports) => ports.chains[1]],
])("a taken port for %s is named, with the remedy", async (purpose, pick) => {
  const { env, config } = await newSandbox();
  const port = pick(localPorts(config.port));
  const other = createServer().listen(port, "127.0.0.1");
  await once(other, "listening");
  onTestFinished(() => void other.close());
  expect(await refusal(env)).toMatch(
    new RegExp(`Port ${port}, needed for ${purpose}, is taken.*PORT=\\d+ npm start`),
  );
});

test("a bad variable or an unreachable database is named", async () => {
  const { env, sparePort } = await newSandbox();
  expect(await refusal({ ...env, METERLOCK_BLOCK_TIME: "fast" })).toContain("METERLOCK_BLOCK_TIME");
  const output = await refusal({ ...env, DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${sparePort()}/db` });
  expect(output).toContain("Check DATABASE_URL");
  expect(output).not.toContain("hunter2");
});

test("with DATABASE_URL, no PostgreSQL of its own starts", async () => {
  const database = await startDatabase();
  onTestFinished(database.stop);
  const { env, config, dataDir } = await newSandbox({ DATABASE_URL: database.url });
  await ready(meterlock(START, env));
  expect((await send(`${config.origin}/health`)).status).toBe(200);
  expect(existsSync(join(dataDir, "postgres"))).toBe(false);
});

test("with METERLOCK_CONFIG, only the server starts, and there is no demo", async () => {
  const outside = await startServices();
  onTestFinished(outside.stop);
  const { chainId, name, rpcUrl, blockTimeMs, confirmations, tokens } = outside.config.networks[0];
  const file = join(outside.dataDir, "networks.json");
  writeFileSync(
    file,
    JSON.stringify({ networks: [{ chainId, name, rpcUrl, blockTimeMs, confirmations, tokens }] }),
  );
  const { env, config, dataDir } = await newSandbox({
    METERLOCK_CONFIG: file,
    METERLOCK_HOST: "127.0.0.1",
    DATABASE_URL: outside.config.databaseUrl,
    METERLOCK_MASTER_KEY: outside.config.masterKeys[0],
    METERLOCK_RELAYER_KEY: outside.config.relayerKey,
  });
  const supervisor = await ready(meterlock(START, env));
  expect(readdirSync(join(dataDir, "run"))).toEqual(["server"]);
  expect(supervisor.output()).not.toContain("curl");
  expect((await send(`${config.origin}/v1/demo`)).status).toBe(404);
});
