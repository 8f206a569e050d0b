import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { meterlock } from "../harness/command";
import { createKey } from "../harness/metered-key";
import { send, succeeded } from "../harness/send";
import { startServices } from "../harness/services";

let services, server, url, env;

beforeAll(async () => {
  services = await startServices();
  const { config, dataDir } = services;
  const networks = config.networks.map(({ chainId, name, rpcUrl, blockTimeMs, tokens }) => ({
    chainId,
    name,
    rpcUrl: `${rpcUrl}/?key=provider-secret`,
    blockTimeMs,
    tokens,
    confirmations: 2,
  }));
  writeFileSync(join(dataDir, "networks.json"), JSON.stringify({ networks }));
  writeFileSync(join(dataDir, "master.key"), `${config.masterKeys[0]}\n`);
  env = {
    PORT: String(config.port),
    METERLOCK_HOST: "127.0.0.1",
    METERLOCK_CONFIG: join(dataDir, "networks.json"),
    DATABASE_URL: config.databaseUrl,
    METERLOCK_MASTER_KEY_FILE: join(dataDir, "master.key"),
    METERLOCK_RELAYER_KEY: config.relayerKey,
  };
  url = `http://localhost:${config.port}`;
  server = meterlock(["serve", "--no-pages"], env);
  await server.waitUntil(async () => (await fetch(`${url}/health`)).ok);
});
afterAll(async () => {
  await server?.signal("SIGTERM");
  await services?.stop();
});

test("it has no faucet or demo wallet, and publishes no private RPC URL", async () => {
  expect((await send(`${url}/v1/faucet`, { json: {} })).status).toBe(404);
  expect((await send(`${url}/v1/demo`)).status).toBe(404);
  const { networks } = succeeded(await send(`${url}/v1/networks`));
  expect(networks.map(({ local, rpcUrl }) => [local, rpcUrl])).toEqual([
    [false, null],
    [false, null],
  ]);
  expect(server.output()).not.toContain("provider-secret");
});

test("the facilitator needs a service key", async () => {
  const json = { paymentPayload: {}, paymentRequirements: {} };
  expect(await send(`${url}/facilitator/verify`, { json })).toMatchObject({
    status: 401,
    json: { isValid: false },
  });
  const { key } = succeeded(await (await signIn(url)).call("POST", "/v1/service-keys", {}));
  const withKey = await send(`${url}/facilitator/verify`, {
    json,
    headers: { authorization: `Bearer ${key}` },
  });
  expect(withKey).toMatchObject({ status: 400, json: { invalidReason: "invalid_payload" } });
});

test("users' URLs may not reach loopback", async () => {
  const answer = await (await createKey(url)).call(`${services.config.local.demoApiUrl}/weather`);
  expect(answer).toMatchObject({ status: 400, json: { error: "forbidden_target" } });
});

test("a missing key is named at start", async () => {
  const command = meterlock(["serve"], { ...env, METERLOCK_RELAYER_KEY: "" });
  expect(await command.exited).toBe(1);
  expect(command.output()).toContain("METERLOCK_RELAYER_KEY");
});

test("past the rate limit the answer is 429 with Retry-After", async () => {
  const answers = await Promise.all(Array.from({ length: 130 }, () => send(`${url}/v1/auth/nonce`)));
  const limited = answers.find(({ status }) => status === 429);
  expect(Number(limited?.headers["retry-after"])).toBeGreaterThan(0);
});
