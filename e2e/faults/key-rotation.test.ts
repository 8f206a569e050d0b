import { randomUUID } from "node:crypto";
import { wrapFetchWithSIWx } from "@x402/extensions/sign-in-with-x";
import { getTableName } from "drizzle-orm";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { SEALED_COLUMNS } from "@/lib/cli/master-key/sealed-columns";
import { keyId } from "@/lib/core/vault/key-id";
import { createVault } from "@/lib/core/vault/vault";
import { linkAgent, mintToken, signChallenge } from "../harness/agent";
import { startAwsKms } from "../harness/aws-kms";
import { startAzureKeyVault } from "../harness/azure-key-vault";
import { Chain } from "../harness/chain";
import { meterlock } from "../harness/command";
import { listApi } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { closeOrigins, startOrigin } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { refusal } from "../harness/refusal";
import { send, succeeded, tally } from "../harness/send";
import { enableTotp, totpCode } from "../harness/totp";

let site, aws, azure, oldKey, newKey, api, plan, key, agent, subscriber, totp;
/** Each runs as both server and worker. The load goes to those that are up, as a load balancer's would. */
const replicas = [];

const keys = (...list) => ({ METERLOCK_MASTER_KEY: list.join() });

async function cli(args, changes) {
  const command = meterlock(args, { ...site.env, ...changes });
  return { code: await command.exited, output: command.output() };
}

async function masterKey(action, changes) {
  const { code, output } = await cli(["master-key", action, "--json"], changes);
  return { code, ...JSON.parse(output) };
}

async function start(i, changes) {
  const port = site.services.config.port + 30 * i;
  const command = meterlock(["serve", "--no-pages", "--port", String(port)], { ...site.env, ...changes });
  const url = `http://localhost:${port}`;
  replicas[i] = { ...command, url, isUp: false, calls: new Set() };
  await command.waitUntil(async () => (await fetch(`${url}/health`)).ok);
  replicas[i].isUp = true;
}

async function restart(i, changes) {
  replicas[i].isUp = false;
  await Promise.all(replicas[i].calls);
  expect(await replicas[i].signal("SIGTERM")).toBe(0);
  await start(i, changes);
}

/** A metered call to the paywall of the same replica. It opens four secrets and seals two. */
function pay(replica, spender = key, idempotencyKey = randomUUID()) {
  const headers = { "idempotency-key": idempotencyKey };
  const call = spender.call(`${replica.url}/relay/${api.apiId}/paid`, { headers }, replica.url);
  replica.calls.add(call);
  return call;
}

function startLoad() {
  const load = { answers: [], isOn: true };
  const callers = [0, 1, 2, 3].map(async (i) => {
    while (load.isOn) {
      const up = replicas.filter(({ isUp }) => isUp);
      load.answers.push(await pay(up[i % up.length], i < 3 ? key : agent));
    }
  });
  return {
    flows: () => expect.poll(() => load.answers.length).toBeGreaterThan(load.answers.length + 4),
    stop: () => ((load.isOn = false), Promise.all(callers).then(() => load.answers)),
  };
}

/** Takes a challenge from one replica, and answers it at another. */
async function signInAcross(from, to) {
  const sent = [];
  const balanced = (request) => {
    const { url } = sent.push(request) === 1 ? from : to;
    return fetch(url + new URL(request.url).pathname, { headers: request.headers }).then((answer) =>
      Object.defineProperty(answer, "url", { value: request.url }),
    );
  };
  return (await wrapFetchWithSIWx(balanced, subscriber)(`${plan.url}/paid`)).status;
}

/** Searches whole rows, and so does not rely on the product's list of sealed columns. */
async function tablesWith(master) {
  const found = [];
  for (const { name } of await site.sql(
    "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname in ('public', 'graphile_worker') order by 1",
  )) {
    const rows = await site.sql(
      `select from ${name} t where t::text like $1 limit 1`,
      `%v1.${keyId(master)}.%`,
    );
    if (rows.length > 0) found.push(name.replace("public.", ""));
  }
  return found;
}

beforeAll(async () => {
  [aws, azure] = await Promise.all([startAwsKms(), startAzureKeyVault()]);
  site = await startProduction({ ...aws.env, ...azure.env });
  oldKey = site.env.METERLOCK_MASTER_KEY;
  newKey = (await cli(["master-key", "new", aws.keyName])).output.trim();
  await Promise.all([start(0), start(1)]);
  const [first] = replicas;

  // One of each kind of secret.
  api = await listApi(first.url, site.chain, undefined, {
    headers: { "x-origin-key": "hush" },
    signOffers: true,
  });
  const { owner } = api;
  const endpoints = [{ method: "GET", path: "/paid", usdPrice: "0.01", subscription: { seconds: 3600 } }];
  plan = await listApi(first.url, site.chain, undefined, { endpoints });
  await listApi(first.url, site.chain, undefined, {
    freeTier: { perBuyerLimit: 1, jwtKey: generatePrivateKey() },
  });
  key = await createKey(first.url, {}, owner);
  await site.chain.fund(key.address, "100");
  totp = await enableTotp(owner);
  succeeded(await owner.call("POST", "/v1/webhooks", { url: (await startOrigin()).url }));
  const fuji = site.services.config.networks[1];
  const token = await mintToken(new Chain(fuji, ""));
  token.claim = { ...token.claim, network: fuji.id, rpcUrl: fuji.rpcUrl };
  agent = await linkAgent(first.url, key, token, { feedback: false });
  await signChallenge(owner, token.claim, token.holder);
  subscriber = await site.chain.newPayer();
  succeeded(await send(`${plan.url}/paid`, { headers: (await signPayment(subscriber, plan.terms)).headers }));
  succeeded(await pay(replicas[0]));
  const vault = createVault([oldKey]);
  await site.sql(
    "insert into demo_setup values ('', '', $1)",
    await vault.seal("a local mode's key", "demo"),
  );
  // Of a family that this instance has no network of.
  await site.sql(
    "insert into float_wallets (family, address, sealed_secret) values ('solana', '', $1)",
    await vault.seal("the key of a float's wallet", "float solana"),
  );
  // More than two pages of them.
  const ids = Array.from({ length: 250 }, () => randomUUID());
  await site.sql(
    "insert into idempotent_calls (id, fingerprint, sealed_reply) select unnest($1::text[]), '', unnest($2::text[])",
    ids,
    await Promise.all(ids.map((id) => vault.seal("an answer", id))),
  );
});
afterEach(() => (aws.fault = undefined));
afterAll(async () => {
  await Promise.all(replicas.map((replica) => replica.signal("SIGKILL")));
  await Promise.all([site?.stop(), azure?.close()]);
  await closeOrigins();
});

test("a rotation knows every sealed column, and this database has a secret in each", async () => {
  const columns = await site.sql(
    "select table_name || '.' || column_name as name from information_schema.columns where table_schema = 'public' and column_name like 'sealed%'",
  );
  const listed = SEALED_COLUMNS.map(({ column }) => `${getTableName(column.table)}.${column.name}`);
  expect(listed).toEqual(expect.arrayContaining(columns.map(({ name }) => name)));
  for (const [table, column] of listed.map((name) => name.split(".")))
    expect(await site.sql(`select from ${table} where ${column}::text like '%v1.%'`), table).not.toEqual([]);
});

test("a start with another key fails, and so do a start and a rotation that skip a step", async () => {
  const [wrong, early, rotated] = await Promise.all([
    cli(["worker"], keys(generatePrivateKey())),
    cli(["worker"], keys(newKey, oldKey)),
    cli(["master-key", "rotate"], keys(newKey, oldKey)),
  ]);
  expect(wrong).toEqual({
    code: 1,
    output: expect.stringContaining(`secrets need master key ${keyId(oldKey)}`),
  });
  for (const ran of [early, rotated])
    expect(ran).toEqual({
      code: 1,
      output: expect.stringContaining(`process lacks master key ${keyId(newKey)}`),
    });
  expect(await tablesWith(newKey)).toEqual([]);
});

test(
  "a plain key gives way to one in AWS KMS, and no paid call fails meanwhile",
  { timeout: 900_000 },
  async () => {
    const [earned, load] = [await api.earned(), startLoad()];
    try {
      for (const i of [0, 1]) await restart(i, keys(oldKey, newKey));
      await restart(0, keys(newKey, oldKey));
      await load.flows();
      expect([
        await signInAcross(replicas[0], replicas[1]),
        await signInAcross(replicas[1], replicas[0]),
      ]).toEqual([200, 200]);

      const early = await masterKey("rotate", keys(newKey, oldKey));
      expect(early).toMatchObject({ code: 1, done: false, failures: [], processes: 2 });
      expect(early.moved).toBeGreaterThan(250);
      expect(early.keys).toMatchObject([
        { id: keyId(newKey), kmsKey: aws.keyName, state: "seals", sealing: 1, holding: 2 },
        { id: keyId(oldKey), kmsKey: null, state: "needed", sealing: 1, holding: 2 },
      ]);

      await restart(1, keys(newKey, oldKey));
      const rotated = await masterKey("rotate", keys(newKey, oldKey));
      expect(rotated).toMatchObject({
        code: 0,
        done: true,
        keys: [{ sealing: 2 }, { state: "unused", secrets: 0 }],
      });
      expect(rotated.moved).toBeGreaterThan(0);
      expect(await tablesWith(oldKey)).toEqual([]);

      for (const i of [0, 1]) await restart(i, keys(newKey));
      await load.flows();
    } finally {
      await load.stop();
    }
    const answers = await load.stop();
    expect(tally(answers)).toEqual({ 200: answers.length });
    expect((await api.earned()) - earned).toBe(BigInt(answers.length) * 10_000n);
    expect(api.origin.requests.at(-1).headers["x-origin-key"]).toBe("hush");
    const exported = await send(`${replicas[0].url}${key.path}/export-key`, {
      headers: { authorization: `Bearer ${api.owner.token}` },
      json: { code: totpCode(totp.secret, 1) },
    });
    expect(exported).toMatchObject({ status: 200, json: { wallets: { evm: { address: key.address } } } });
  },
);

test("while the KMS is down, replicas serve without asking it, and a new one refuses to start", async () => {
  aws.fault = "down";
  const asked = aws.requests.length;
  expect(tally(await Promise.all(replicas.map((replica) => pay(replica))))).toEqual({ 200: 2 });
  expect(aws.requests).toHaveLength(asked);
  const [started, doctor] = await Promise.all([cli(["worker"], keys(newKey)), cli(["doctor"], keys(newKey))]);
  expect(doctor.output).toContain("FAILED   Master keys: AWS KMS did not open");
  expect(started).toEqual({
    code: 1,
    output: expect.stringMatching(`^AWS KMS did not open master key ${keyId(newKey)}`),
  });
});

test("processes show their keys again after they lose the database", async () => {
  await site.sql(
    "select pg_terminate_backend(pid, 10000) from pg_locks where locktype = 'advisory' and mode = 'ShareLock'",
  );
  await expect.poll(async () => (await masterKey("status", keys(newKey))).processes).toBe(2);
});

test("a wallet under a lost key answers 503 and holds nothing, and stops a start until the key is named", async () => {
  const lostKey = generatePrivateKey();
  const [{ sealed_secret: sound }] = await site.sql("select sealed_secret from metered_wallets");
  const store = (sealed) => site.sql("update metered_wallets set sealed_secret = $1", sealed);
  const spends = () => site.sql("select id from metered_spends order by id");
  await store(await createVault([lostKey]).seal("a wallet", `${key.id} evm`));
  try {
    const before = await spends();
    expect(await pay(replicas[0])).toMatchObject(refusal(503, "master_key_unavailable"));
    expect(await spends()).toEqual(before);
    expect(await cli(["master-key", "status"], keys(newKey))).toEqual({
      code: 1,
      output: expect.stringMatching(`${keyId(lostKey)}  secrets: 1,.* not in METERLOCK_MASTER_KEY`),
    });
    const worker = await site.run("worker", { ...keys(newKey), METERLOCK_LOST_MASTER_KEYS: keyId(lostKey) });
    await worker.signal("SIGKILL");
  } finally {
    await store(sound);
  }
});

test("the next key is in Azure Key Vault; a damaged secret keeps the old one needed; the audit passes", async () => {
  await Promise.all(replicas.map((replica) => replica.signal("SIGTERM")));
  const third = (await cli(["master-key", "new", azure.keyName])).output.trim();
  await site.sql("update demo_setup set sealed_key = sealed_key || 'AAAA'");
  expect(await cli(["master-key", "rotate"], keys(third, newKey))).toEqual({
    code: 1,
    output: expect.stringMatching(/Not moved: demo_setup.sealed_key: .*damaged[^]*secrets: 1,.*keep it/),
  });
  await site.sql("delete from demo_setup");
  expect(await masterKey("rotate", keys(third, newKey))).toMatchObject({ code: 0, moved: 0 });

  await start(0, keys(third));
  expect((await pay(replicas[0], agent)).status).toBe(200);
  const audit = await cli(["audit"], keys(third));
  expect(audit.code, audit.output).toBe(0);
});
