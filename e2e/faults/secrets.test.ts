import pg from "pg";
import { beforeAll, expect, test } from "vitest";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_LOG_LEVEL: "debug" } });

let secrets, api, key;
const errors = [];

// Takes each secret down the paths where it could leak: success, refusal, failure and a URL.
beforeAll(async () => {
  const [originToken, queryToken, targetToken] = ["origin-hush-hush", "query-hush-hush", "target-hush-hush"];
  [api, key] = await Promise.all([
    stack.listApi(undefined, { headers: { "x-token": originToken } }),
    stack.fundedKey(),
  ]);
  const target = `${api.url}/paid?token=${queryToken}`;
  const headers = { "x-target-token": targetToken };
  expect((await key.call(target, { headers: { ...headers, "idempotency-key": "once" } })).status).toBe(200);
  expect((await key.owner.call("PATCH", `/metered/keys/${key.apiKey}`, { label: "By key" })).status).toBe(
    200,
  );

  await api.origin.close();
  errors.push(
    await key.call(target, { headers }),
    await key.call(`${api.origin.url}/?token=${queryToken}`),
    await key.owner.call("PATCH", `/metered/keys/${key.apiKey}`, { periodType: "hourly" }),
    await key.owner.call("PUT", `/metered/keys/${key.apiKey}`, {}),
    await key.owner.call("GET", `/metered/keys/${key.apiKey}/nothing`),
    await api.owner.call("GET", `/metered/keys/${key.apiKey}`),
    await api.owner.call("PATCH", api.path, { headers: { "x-token": `${originToken}\n` } }),
    await send(`${stack.url}/metered/usage?key=${key.apiKey}`),
  );

  const { masterKeys, relayerKey, databaseUrl } = stack.instance.config;
  secrets = {
    originToken,
    queryToken,
    targetToken,
    apiKey: key.apiKey.slice("rpx_".length),
    buyerSession: key.owner.token,
    sellerSession: api.owner.token,
    masterKey: masterKeys[0].slice(2),
    relayerKey: relayerKey.slice(2),
    databasePassword: new URL(databaseUrl).password,
  };
});

/** The names of the secrets that `text` holds, as they are or in the hex of a `bytea`. */
function leaksIn(text) {
  return Object.keys(secrets).filter(
    (name) => text.includes(secrets[name]) || text.includes(Buffer.from(secrets[name]).toString("hex")),
  );
}

test("no secret is in an error", () => {
  expect(errors.map(({ status }) => status).filter((status) => status < 400 || status === 500)).toEqual([]);
  expect(leaksIn(JSON.stringify(errors.map(({ text, headers }) => [text, headers])))).toEqual([]);
});

test("no secret is in the log, which does hold the failed requests", async () => {
  await eventually(async () => expect(await stack.instance.logs()).toContain(errors.at(-1).json.requestId));
  expect(leaksIn(await stack.instance.logs())).toEqual([]);
});

test("no secret is in the database in the clear", async () => {
  const client = new pg.Client(stack.instance.config.databaseUrl);
  await client.connect();
  try {
    const { rows: tables } = await client.query(
      "select relid::regclass::text as name from pg_stat_user_tables",
    );
    let dump = "";
    for (const { name } of tables)
      dump += JSON.stringify((await client.query(`select t::text from ${name} t`)).rows);

    expect(dump).toContain("By key");
    expect(leaksIn(dump)).toEqual([]);
  } finally {
    await client.end();
  }
});

test("the audit passes", () => stack.expectAuditToPass());
