import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { anyFreePort } from "@/lib/cli/devnet/chain/anvil";
import { signIn } from "../harness/account";
import { meterlock } from "../harness/command";
import { apiFields, listApi } from "../harness/listing";
import { GOODS, closeOrigins, gate, startOrigin } from "../harness/origin";
import { decodeHeader, newAddress, signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { refusal } from "../harness/refusal";
import { send, succeeded, tally } from "../harness/send";
import { newSmartWallet } from "../harness/smart-wallet";
import { eventually } from "../harness/stack";

const BURN = `insert into gas_use (day, network, sponsor, gas, sender)
  values ((now() at time zone 'utc')::date, $1, $2, $3, gen_random_uuid())`;

let site, servers, workers;

beforeAll(async () => {
  site = await startProduction({ METERLOCK_MIN_PAYMENT: "0.001", METERLOCK_LOG_DAYS: "30" });
  servers = await Promise.all([site.run("serve", {}, site.services.config.port), site.run("serve")]);
  workers = await Promise.all([site.run("worker"), site.run("worker")]);
});
afterEach(() => site.nodes.forEach((node) => (node.fault = undefined)));
afterAll(async () => {
  await site?.stop();
  await closeOrigins();
});

const list = (script, fields) => listApi(servers[0].url, site.chain, script, fields);
const buy = async (api, payer, server = servers[0]) =>
  send(`${server.url}/relay/${api.apiId}/paid`, { headers: (await signPayment(payer, api.terms)).headers });
const buyMany = (api, payer, count) =>
  Promise.all(Array.from({ length: count }, (_, i) => buy(api, payer, servers[i % 2])));
const sentBy = (address) => site.chain.client.getTransactionCount({ address });

describe("roles", () => {
  test("two servers and two workers settle each payment once, and a worker serves only its health", async () => {
    const [api, payer] = [await list(), await site.chain.newPayer()];
    expect(tally(await buyMany(api, payer, 40))).toEqual({ 200: 40 });
    expect(await api.earned()).toBe(400_000n);
    expect((await send(`${workers[0].url}/v1/networks`)).status).toBe(404);
    expect(Object.keys((await send(`${servers[0].url}/health`)).json.parts).join()).not.toMatch(
      /relayer|watcher/,
    );
  });

  test.each([0, 1])("the other relayer account sends while account %i has no gas", async (empty) => {
    const [api, payer] = [await list(), await site.chain.newPayer()];
    const before = await Promise.all(site.relayers.map(sentBy));
    await site.chain.rpc("anvil_setBalance", site.relayers[empty], "0x0");
    expect(tally(await buyMany(api, payer, 4))).toEqual({ 200: 4 });
    await site.chain.rpc("anvil_setBalance", site.relayers[empty], "0xffffffffffffffffff");
    expect(await sentBy(site.relayers[empty])).toBe(before[empty]);
    expect(await sentBy(site.relayers[1 - empty])).toBeGreaterThan(before[1 - empty]);
  });

  test("a payment that is released while its retry tries to claim it is not called used", async () => {
    const first = gate();
    const api = await list((response) => first.opened.then(() => response.end(GOODS)));
    const { headers } = await signPayment(await site.chain.newPayer(), api.terms);
    const present = () => send(`${api.url}/paid`, { headers });
    const underWay = present();
    await expect.poll(() => api.origin.requests).toHaveLength(1);
    // Does what a worker does to a dead server's claim, just as the retry's insert has met it.
    await site.sql(`create function release_claims() returns trigger language plpgsql as $$ begin
      perform ledger_move(jsonb_agg(jsonb_build_object('id', hold_id, 'state', 'released'))) from payments where status = 'claimed';
      update payments set status = 'released', reason = 'interrupted', lease = null where status = 'claimed';
      return null; end $$;
      create trigger release_claims after insert on payments execute function release_claims()`);
    const retried = await present();
    await site.sql("drop function release_claims cascade");
    first.open();
    await underWay;
    expect(retried).toMatchObject(refusal(409, "payment_in_use"));
    expect([(await present()).text, await api.earned()]).toEqual([GOODS, 10_000n]);
  });

  test("a server that is told to stop finishes the paid call that it has", async () => {
    const origin = gate();
    const [api, payer, server] = [
      await list((response) => origin.opened.then(() => response.end(GOODS))),
      await site.chain.newPayer(),
      await site.run("serve"),
    ];
    const call = buy(api, payer, server);
    await expect.poll(() => api.origin.requests).toHaveLength(1);
    const exited = server.signal("SIGTERM");
    await eventually(() => expect(send(`${server.url}/health`)).rejects.toThrow(/ECONNREFUSED|^$/));
    origin.open();
    expect([(await call).text, await exited]).toEqual([GOODS, 0]);
  });
});

describe("a failing node", () => {
  test("that is down with its fallback as the only worker starts is used once it is back", async () => {
    const [api, payer] = [await list(), await site.chain.newPayer()];
    await Promise.all(workers.map((worker) => worker.signal("SIGKILL")));
    let refused = 0;
    for (const node of site.nodes)
      node.fault = ({ method }, response) =>
        method === "eth_getTransactionCount" && refused++ < 4 && response.writeHead(503).end();
    workers = [await site.run("worker")];
    expect([(await buy(api, payer)).status, refused > 4]).toEqual([200, true]);
    workers.push(await site.run("worker"));
  });

  test.each([
    ["answers 429", (_request, response) => response.writeHead(429).end()],
    [
      "says in JSON-RPC that it is over its limit",
      (_request, response) => response.end('{"error":{"code":-32005,"message":"rate limit exceeded"}}'),
    ],
    [
      "takes a transaction and drops the connection",
      async ({ method }, response, pass) =>
        method === "eth_sendRawTransaction" && (await pass(), response.destroy()),
    ],
  ])("that %s is passed over", async (_name, fault) => {
    const [api, payer] = [await list(), await site.chain.newPayer()];
    // Whichever is in use after the last test, it meets the fault.
    for (const node of site.nodes) {
      node.fault = fault;
      expect(tally(await buyMany(api, payer, 4))).toEqual({ 200: 4 });
      node.fault = undefined;
    }
    expect(await api.earned()).toBe(80_000n);
  });
});

test.each([
  [
    "a node of another chain",
    () => ({
      METERLOCK_CONFIG: site.configFile("wrong.json", {
        fallbackRpcUrls: [site.services.config.networks[1].rpcUrl],
      }),
    }),
    /RPC URL 2 of eip155:84532 serves chain 43113/,
  ],
  [
    "anvil's first key",
    () => ({ METERLOCK_RELAYER_KEY: "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80" }),
    /METERLOCK_RELAYER_KEY .* test account/,
  ],
  [
    "a made-up key",
    () => ({ METERLOCK_MASTER_KEY: `0x${"12".repeat(32)}` }),
    /METERLOCK_MASTER_KEY .* pattern/,
  ],
  ["one key for two jobs", () => ({ METERLOCK_RELAYER_KEY: site.env.METERLOCK_MASTER_KEY }), /given twice/],
  [
    "the local mode's key",
    () => ({
      METERLOCK_DATA: site.services.dataDir,
      METERLOCK_MASTER_KEY: site.services.config.masterKeys[0],
    }),
    /local mode's/,
  ],
])("it refuses to start with %s", async (_name, changes, cause) => {
  const command = meterlock(["worker"], { ...site.env, ...changes() });
  expect(await command.exited).toBe(1);
  expect(command.output()).toMatch(cause);
});

describe("guards", () => {
  test("a service key that has burnt its gas budget is refused, and no other", async () => {
    const { url } = servers[0];
    const [seller, admin, payer] = [
      await signIn(url),
      await signIn(url, site.admin),
      await site.chain.newPayer(),
    ];
    const [spent, other] = await Promise.all(
      [0, 1].map(async () => succeeded(await seller.call("POST", "/v1/service-keys", {}))),
    );
    const settle = async ({ key }, amount = 10_000n) =>
      send(`${url}/facilitator/settle`, {
        headers: { "x-service-key": key },
        json: (await signPayment(payer, { network: site.chain.network, payTo: newAddress(), amount })).body,
      });
    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor: spent.id, dailyGas: 50_000 }));
    const { transaction } = (await settle(spent)).json;
    const { gasUsed } = await site.chain.client.getTransactionReceipt({ hash: transaction });
    await expect
      .poll(async () => (await admin.call("GET", "/v1/admin/gas")).json.sponsors)
      .toContainEqual(expect.objectContaining({ sponsor: spent.id, used: Number(gasUsed) }));
    expect(await settle(spent)).toMatchObject({
      status: 429,
      json: { success: false, error: "gas_budget_exceeded" },
    });
    expect((await settle(other)).json.success).toBe(true);
    expect((await settle(other, 999n)).json.errorReason).toBe("amount_too_small");
    expect(await site.chain.balanceOf(payer.address)).toBe(980_000n);
  });

  test("a budget's last tenth is for settling what was verified, and its second half for ordinary wallets", async () => {
    const { url } = servers[0];
    const [seller, admin] = [await signIn(url), await signIn(url, site.admin)];
    const { id, key } = succeeded(await seller.call("POST", "/v1/service-keys", {}));
    const [payer, contract] = [
      await site.chain.newPayer(),
      await newSmartWallet(site.chain, { deployed: true }),
    ];
    await site.chain.fund(contract.address, "1");
    const ask = async (action, from) =>
      (
        await send(`${url}/facilitator/${action}`, {
          headers: { "x-service-key": key },
          json: (
            await signPayment(from, { network: site.chain.network, payTo: newAddress(), amount: 10_000n })
          ).body,
        })
      ).json;
    const burn = (gas) => site.sql(BURN, site.chain.network.id, id, gas);
    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor: id, dailyGas: 10_000_000 }));
    expect((await ask("verify", contract)).isValid).toBe(true);
    await burn(5_000_000);
    await expect
      .poll(() => ask("verify", contract))
      .toMatchObject({ message: expect.stringMatching(/contract wallets/) });
    expect((await ask("verify", payer)).isValid).toBe(true);
    await burn(5_000_000);
    await expect.poll(() => ask("verify", payer)).toMatchObject({ error: "gas_budget_exceeded" });
    expect((await ask("settle", payer)).success).toBe(true);
  });

  test("new accounts together cannot pass the shared budget, which spares one that has its own", async () => {
    const [stranger, known, payer] = [await list(), await list(), await site.chain.newPayer()];
    const admin = await signIn(servers[0].url, site.admin);
    succeeded(
      await admin.call("PUT", "/v1/admin/gas", { sponsor: known.owner.address, dailyGas: 1_000_000 }),
    );
    await site.sql(BURN, site.chain.network.id, "others", 5_000_000_000);
    await site.chain.passBlocks(2n);
    expect(await buy(stranger, payer)).toMatchObject(refusal(429, "gas_budget_exceeded", /shared/));
    expect([stranger.origin.requests, (await buy(known, payer)).status]).toEqual([[], 200]);
    await site.sql("update gas_use set day = day - 1 where sponsor = 'others'");
    await expect.poll(async () => (await buy(stranger, payer)).status).toBe(200);
  });

  test("a price below the minimum payment is refused when it is set", async () => {
    const { owner, origin } = await list();
    const fields = apiFields(origin.url, { endpoints: [{ method: "GET", path: "/", usdPrice: "0.0001" }] });
    expect(await owner.call("POST", "/v1/apis", fields)).toMatchObject(
      refusal(400, "invalid_request", /\$0.001 or more/),
    );
  });

  test("requests to one replica count at another", async () => {
    const limited = { METERLOCK_RATE_LIMIT: "10", METERLOCK_TRUSTED_PROXIES: "127.0.0.1/32,::1/128" };
    const [first, second] = await Promise.all([site.run("serve", limited), site.run("serve", limited)]);
    const ask = ({ url }, address = "192.0.2.1") =>
      send(`${url}/v1/instance`, { headers: { "x-forwarded-for": address } });
    expect(tally(await Promise.all(Array.from({ length: 100 }, () => ask(first))))).toEqual({ 200: 100 });
    // Too few tries to reach the limit by themselves.
    await expect.poll(async () => (await ask(second)).status, { interval: 300, timeout: 9000 }).toBe(429);
    expect((await ask(second, "192.0.2.2")).status).toBe(200);
    await Promise.all([first, second].map((server) => server.signal("SIGKILL")));
  });

  test.concurrent.each([
    ["headers", "POST /v1/auth/login HTTP/1.1\r\nHost: a\r\n"],
    ["JSON body", "POST /v1/auth/login HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{"],
  ])("a client that never finishes its %s is cut off", async (_name, start) => {
    const socket = connect(site.services.config.port, "127.0.0.1").on("error", () => {});
    socket.resume().write(start);
    await new Promise((resolve) => socket.once("close", resolve));
    expect((await send(`${servers[0].url}/health`)).status).toBe(200);
  });

  test("old logs are deleted, and new ones and payments are kept", async () => {
    const [api, payer] = [await list(), await site.chain.newPayer()];
    await buy(api, payer);
    const old = `log_${(Date.now() - 31 * 86_400_000).toString(16).padStart(12, "0")}${"0".repeat(20)}`;
    await site.sql(
      "insert into api_logs (id, api_id, method, path, status, duration_ms) values ($1, $2, 'GET', '/old', 200, 1)",
      old,
      api.apiId,
    );
    const paths = async () =>
      (await api.owner.call("GET", `${api.path}/logs`)).json.logs.map(({ path }) => path);
    expect(await paths()).toEqual(["/paid", "/old"]);
    await site.sql("select graphile_worker.add_job('forget_api_logs')");
    await expect.poll(paths).toEqual(["/paid"]);
    expect(await api.payments()).toHaveLength(1);
  });
});

test("metrics, on their own port, have every figure that the runbook names, and a trace has a paid call's steps", async () => {
  const [collector, port] = [await startOrigin((response) => response.end("{}")), await anyFreePort()];
  const server = await site.run("serve", {
    METERLOCK_METRICS_PORT: String(port),
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
  });
  const [api, payer] = [await list(), await site.chain.newPayer()];
  expect((await buy(api, payer, server)).status).toBe(200);
  expect((await send(`${server.url}/metrics`)).status).toBe(404);
  const { text } = await send(`http://127.0.0.1:${port}/metrics`);
  expect(text).toContain('meterlock_request_seconds_count{route="/relay/{apiId}/{path*}",status="200"} 1');
  const named = readFileSync("docs/operations.md", "utf8").match(/meterlock_\w+/g);
  // This instance has EVM networks only, and so no fee payer.
  expect(named.filter((name) => !text.includes(`\n${name}{`))).toEqual(["meterlock_fee_payer_balance"]);

  await server.signal("SIGTERM");
  const spans = collector.requests.flatMap(({ body }) =>
    JSON.parse(body).resourceSpans.flatMap(({ scopeSpans }) => scopeSpans[0].spans),
  );
  const { spanId } = spans.find(({ name }) => name === "GET /relay/{apiId}/{path*}");
  expect(spans.filter(({ parentSpanId }) => parentSpanId === spanId).map(({ name }) => name)).toEqual([
    "verify",
    "claim",
    "upstream",
    "settle",
  ]);
  expect(JSON.stringify(spans)).not.toContain(api.apiId);
});

describe("deferred settlement", () => {
  const DEFERRED = { settle: "deferred", maxExposureUsd: "0.03" };
  const receiptOf = ({ headers }) => decodeHeader(headers["payment-response"]);

  test("answers with no block mined, up to the seller's exposure, and makes the rest wait", async () => {
    const [api, payer] = [await list(undefined, DEFERRED), await site.chain.newPayer()];
    const answered = [];
    const calls = await site.chain.whilePaused(async () => {
      const started = Array.from({ length: 6 }, (_, i) =>
        buy(api, payer, servers[i % 2]).then((answer) => answered.push(answer)),
      );
      await expect
        .poll(async () => (await api.payments()).filter(({ status }) => status === "settling"))
        .toHaveLength(6);
      await expect
        .poll(() => answered.map(receiptOf))
        .toMatchObject(Array(3).fill({ deferred: true, transaction: "" }));
      expect(await api.earned()).toBe(0n);
      return started;
    });
    await Promise.all(calls);
    expect(answered.map(({ text }) => text)).toEqual(Array(6).fill(GOODS));
    expect(await api.earned()).toBe(60_000n);
    await expect
      .poll(async () => (await api.payments()).every(({ status }) => status === "settled"))
      .toBe(true);
    expect(receiptOf(await buy(api, payer)).deferred).toBe(true);
  });

  test("gives one answer for one payment, and settles first one that is about to expire", async () => {
    const [api, payer] = [await list(undefined, DEFERRED), await site.chain.newPayer()];
    const { headers } = await signPayment(payer, api.terms);
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, i) =>
        send(`${servers[i % 2].url}/relay/${api.apiId}/paid`, { headers }),
      ),
    );
    expect([tally(answers)[200], api.origin.requests.length]).toEqual([1, 1]);
    const brief = await signPayment(payer, { ...api.terms, maxTimeoutSeconds: 20 });
    expect(receiptOf(await send(`${api.url}/paid`, { headers: brief.headers })).transaction).toMatch(/^0x/);
  });

  test("gives a payer who has once not paid no more credit", async () => {
    const payer = await site.chain.newPayer();
    let cheats = true;
    const api = await list(
      async (response) => (cheats && (await site.chain.emptyWallet(payer)), response.end(GOODS)),
      DEFERRED,
    );
    expect((await buy(api, payer)).text).toBe(GOODS);
    await expect.poll(api.payments).toMatchObject([{ status: "failed", reason: "insufficient_funds" }]);
    cheats = false;
    await site.chain.fund(payer.address, "1");
    expect(receiptOf(await buy(api, payer)).transaction).toMatch(/^0x/);
  });

  test("gives none to a call that was under way when its payer defaulted", async () => {
    const [payer, slow] = [await site.chain.newPayer(), gate()];
    const api = await list(async (response) => {
      await (api.origin.requests.length === 1 ? slow.opened : site.chain.emptyWallet(payer));
      response.end(GOODS);
    }, DEFERRED);
    const underWay = buy(api, payer);
    await expect.poll(() => api.origin.requests).toHaveLength(1);
    expect((await buy(api, payer)).text).toBe(GOODS);
    await expect.poll(api.payments).toContainEqual(expect.objectContaining({ status: "failed" }));
    slow.open();
    expect((await underWay).status).toBe(402);
  });

  test("gives none while payments are not settling, and does not blame a payer for that", async () => {
    const [api, payer] = [await list(undefined, DEFERRED), await site.chain.newPayer()];
    const onCredit = async () => receiptOf(await buy(api, payer)).deferred === true;
    const first = "scope = $1 and id = (select min(id) from payments where scope = $1)";
    const { waiting } = await site.chain.whilePaused(async () => {
      expect(await onCredit()).toBe(true);
      await site.sql(
        `update payments set submitted_at = now() - interval '1 minute' where ${first}`,
        api.apiId,
      );
      await sleep(1100);
      const next = onCredit();
      await expect.poll(api.payments).toMatchObject([{ status: "settling" }, { status: "settling" }]);
      return { waiting: next };
    });
    expect(await waiting).toBe(false);

    // An hour ago, the operator let one of this payer's payments expire.
    const [{ id }] = await site.sql(
      `insert into payments select (jsonb_populate_record(p, jsonb_build_object('id', 'pay_expired', 'nonce', 'expired',
        'status', 'failed', 'reason', 'expired', 'submitted_at', now() - interval '1 hour'))).* from payments p where ${first} returning id`,
      api.apiId,
    );
    await expect.poll(onCredit, { timeout: 20_000 }).toBe(true);
    await site.sql("delete from payments where id = $1", id);
  });

  test("is paid though every process that had it is killed", async () => {
    const [api, payer, server] = [
      await list(undefined, DEFERRED),
      await site.chain.newPayer(),
      await site.run("serve"),
    ];
    await Promise.all(workers.map((worker) => worker.signal("SIGKILL")));
    expect((await buy(api, payer, server)).text).toBe(GOODS);
    await server.signal("SIGKILL");
    expect(await api.earned()).toBe(0n);
    await site.run("worker");
    await expect.poll(api.payments).toMatchObject([{ status: "settled" }]);
    expect(await api.earned()).toBe(10_000n);
  });
});

test("the audit passes", async () => {
  const audit = meterlock(["audit"], site.env);
  expect(await audit.exited, audit.output()).toBe(0);
});
