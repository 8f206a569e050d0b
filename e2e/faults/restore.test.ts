import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findPrograms } from "@/lib/cli/devnet/postgres/find-programs";
import { signIn } from "../harness/account";
import { linkAgent, mintToken } from "../harness/agent";
import { Chain } from "../harness/chain";
import { meterlock } from "../harness/command";
import { listApi } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { GOODS, closeOrigins } from "../harness/origin";
import { decodeHeader, newAddress, signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, succeeded } from "../harness/send";
import { eventually } from "../harness/stack";

const programs = await findPrograms();
// npm's PostgreSQL, the last resort, has no pg_dump. CI installs one that has, and never skips this.
const canDump = existsSync(join(programs, "pg_dump")) || Boolean(process.env.REQUIRE_PG_DUMP);
const postgres = (program, ...args) => promisify(execFile)(join(programs, program), args);

describe.skipIf(!canDump)("a database restored with pg_restore, from before the last payments", () => {
  let site, restored, url, running, owner, api, payer, key, agent, leaked, serviceKey, lateKey, slowSeller;
  /** Payments at the paywall, by what the backup knows of them. Each has bought its response. */
  const paid = {};

  async function cli(...args) {
    const command = meterlock(args, restored);
    return { code: await command.exited, output: command.output() };
  }
  const start = (env) =>
    Promise.all([site.run("serve", env, site.services.config.port), site.run("worker", env)]);
  const crash = () => Promise.all(running.map((command) => command.signal("SIGKILL")));
  const sign = () => signPayment(payer, { ...api.terms, maxTimeoutSeconds: 900 });
  const buy = ({ headers }) => send(`${api.url}/paid`, { headers });
  const transactionOf = ({ headers }) => decodeHeader(headers["payment-response"]).transaction;

  beforeAll(async () => {
    site = await startProduction({ METERLOCK_SETTLE_WAIT: "300" });
    running = await start({});
    url = running[0].url;
    let isOriginUp = false;
    api = await listApi(url, site.chain, (response) => response.writeHead(isOriginUp ? 200 : 500).end(GOODS));
    [owner, payer] = [await signIn(url), await site.chain.newPayer()];
    // Monthly, so that a midnight is unlikely to end the period in mid-test.
    key = await createKey(url, { maxPerPeriodUsd: 0.06, periodType: "monthly" }, owner);
    leaked = await createKey(url, {}, owner);
    for (const { address } of [key, leaked]) await site.chain.fund(address, "1");
    const fuji = site.services.config.networks[1];
    const token = await mintToken(new Chain(fuji, ""));
    token.claim = { ...token.claim, network: fuji.id, rpcUrl: fuji.rpcUrl };
    agent = await linkAgent(url, key, token, {
      feedback: false,
      maxPerPeriodUsd: 0.02,
      periodType: "monthly",
    });
    serviceKey = succeeded(await owner.call("POST", "/v1/service-keys", {}));
    paid.released = await sign();
    await buy(paid.released);
    isOriginUp = true;
    succeeded(await key.call(`${api.url}/paid`));

    // The backup is taken while a payment's transaction is pending. One with a higher fee is mined after it.
    const dump = join(site.services.dataDir, "backup.dump");
    const pending = () =>
      site.sql(
        "select from relayer_attempts a join relayer_transactions t on t.id = transaction_id where status = 'pending'",
      );
    await eventually(async () => expect(await pending()).toEqual([]));
    paid.pending = await sign();
    const [answer] = await site.chain.whilePaused(async () => {
      const call = buy(paid.pending);
      await eventually(async () => expect(await pending()).not.toEqual([]));
      await running[1].signal("SIGKILL");
      await postgres("pg_dump", "--format=custom", `--file=${dump}`, site.env.DATABASE_URL);
      const { length } = await pending();
      running[1] = await site.run("worker");
      await eventually(async () => expect((await pending()).length).toBeGreaterThan(length + 1));
      return [call];
    });
    paid.unknown = await sign();
    for (const [name, given] of Object.entries({
      pending: await answer,
      released: await buy(paid.released),
      unknown: await buy(paid.unknown),
    })) {
      succeeded(given);
      paid[name].transaction = transactionOf(given);
    }
    for (const spender of [agent, agent]) succeeded(await spender.call(`${api.url}/paid`));
    slowSeller = await startSeller({
      chains: [site.chain],
      maxTimeoutSeconds: 300,
      paid: (response) => response.end(GOODS),
    });
    succeeded(await key.call(slowSeller.url));
    lateKey = await createKey(url, {}, owner);
    await site.chain.fund(lateKey.address, "1");
    succeeded(await owner.call("DELETE", leaked.path));
    succeeded(await owner.call("DELETE", `/v1/service-keys/${serviceKey.id}`));

    await crash();
    await site.sql("create database restored");
    restored = { ...site.env, DATABASE_URL: new URL("/restored", site.env.DATABASE_URL).href };
    await postgres("pg_restore", "--exit-on-error", "--no-owner", `--dbname=${restored.DATABASE_URL}`, dump);
  });
  afterAll(async () => {
    await site?.stop();
    await closeOrigins();
  });

  test("is refused by the gateway, and fails the audit, for the nonces that it does not know", async () => {
    const [worker, audit] = await Promise.all([cli("worker"), cli("audit")]);
    expect(worker).toEqual({
      code: 1,
      output: expect.stringMatching(/has used nonces .* run "meterlock reconcile"/),
    });
    expect(audit).toEqual({
      code: 1,
      output: expect.stringMatching(/the chain has nonce \d+, but our last is/),
    });
  });

  test("is refused later, with no block read, by a worker that started while its nodes were down", async () => {
    const cursor = async () =>
      (await postgres("psql", "-XAtc", "select max(number) from watcher_blocks", restored.DATABASE_URL))
        .stdout;
    const before = await cursor();
    for (const node of site.nodes) node.fault = (_request, response) => response.writeHead(503).end();
    const worker = meterlock(["worker"], restored);
    await worker.waitUntil(() => worker.output().includes("listening"));
    for (const node of site.nodes) node.fault = undefined;
    await expect.poll(worker.output).toMatch(/^0x\w+ has used nonces/m);
    expect([await worker.exited, await cursor()]).toEqual([1, before]);
  });

  test("is reconciled by a command that counts a payment collected meanwhile, and survives a kill -9", async () => {
    const first = meterlock(["reconcile"], restored);
    const lines = (output, kind) => output.split("\n").filter((line) => line.startsWith(kind));
    await first.waitUntil(() => lines(first.output(), "counted").length >= 2);
    const { transactionHash } = await site.chain.submit(slowSeller.payments[0]);
    await first.waitUntil(() => first.output().includes(transactionHash));
    await first.signal("SIGKILL");
    expect(first.output()).toContain(
      "sessions ended: 2, service keys revoked: 1, metered keys paused: 2, agent keys paused: 1",
    );
    expect(lines(first.output(), "counted")).toEqual(
      Array(3).fill(expect.stringContaining(`$0.01 from ${key.id}`)),
    );
    expect(lines(first.output(), "no record")).toHaveLength(3);
    expect(lines(first.output(), "no record")[0]).toContain(paid.unknown.transaction);

    const { code, output } = await cli("reconcile", "--wait", "0");
    expect([code, lines(output, "counted")], output).toEqual([0, []]);
    expect(
      lines(output, "closed")
        .map((line) => line.split(/ +/)[2])
        .sort(),
    ).toEqual([paid.pending.transaction, paid.released.transaction].sort());
    // Left pending, the replaced transaction would be taken for a stranger's two minutes later.
    const replaced = "select count(*) from relayer_transactions where status = 'unrecorded' and hash <> '0x'";
    expect((await postgres("psql", "-XAtc", replaced, restored.DATABASE_URL)).stdout).toBe("1\n");
    running = await start(restored);
  });

  test("gives no second response for a payment, whatever the backup knew of it", async () => {
    const [served, balance] = [api.origin.requests.length, await site.chain.balanceOf(payer.address)];
    for (const payment of Object.values(paid)) expect((await buy(payment)).status).toBe(402);
    expect(api.origin.requests).toHaveLength(served);
    expect((await buy(await sign())).text).toBe(GOODS);
    expect(await site.chain.balanceOf(payer.address)).toBe(balance - 10_000n);
  });

  test("lets nothing that was revoked since spend or withdraw", async () => {
    for (const spender of [leaked, agent])
      expect(await spender.call(`${api.url}/paid`)).toMatchObject(refusal(403, "key_paused"));
    const json = { network: site.chain.network.id, to: newAddress() };
    const withdrawal = await send(`${url}${leaked.path}/withdraw`, {
      headers: { "x-service-key": serviceKey.key },
      json,
    });
    expect([withdrawal.status, (await owner.call("GET", leaked.path)).status]).toEqual([401, 401]);
    expect(await site.chain.balanceOf(leaked.address)).toBe(1_000_000n);
  });

  test("keeps a key's limit and its agent's, once their owner has resumed them", async () => {
    owner = await signIn(url, owner.wallet);
    for (const { path } of [key, agent]) succeeded(await owner.call("PATCH", path, { paused: false }));
    expect(await agent.call(`${api.url}/paid`)).toMatchObject(
      refusal(402, "spending_limit_exceeded", /agent's/),
    );
    const statuses = [];
    for (let i = 0; i < 3; i++) statuses.push((await key.call(`${api.url}/paid`)).status);
    expect(statuses).toEqual([200, 200, 402]);
    expect(await site.chain.balanceOf(key.address)).toBe(940_000n);
  });

  test("has lost the wallet of a key that was made after the backup, and not those from before", async () => {
    expect(await lateKey.call(`${api.url}/paid`)).toMatchObject(refusal(401, "invalid_key", /not known/));
    const body = { network: site.chain.network.id, to: newAddress() };
    expect((await owner.call("POST", `${lateKey.path}/withdraw`, body)).status).toBe(404);
    succeeded(await owner.call("POST", `${leaked.path}/withdraw`, body));
    expect(await site.chain.balanceOf(body.to)).toBe(1_000_000n);
  });

  test("is not reconciled under a running gateway, nor with a wait that is no number", async () => {
    expect(await Promise.all([cli("reconcile"), cli("reconcile", "--wait", "soon")])).toEqual([
      { code: 1, output: expect.stringContaining("A gateway is running") },
      { code: 1, output: expect.stringContaining("--wait: expected whole seconds") },
    ]);
  });

  test("starts again after a transaction sent by hand, with no key touched, and passes the audit", async () => {
    await crash();
    await site.chain.transact(
      newAddress(),
      "0x",
      privateKeyToAccount(site.env.METERLOCK_RELAYER_KEY.split(",")[0]),
    );
    expect(await cli("worker")).toEqual({ code: 1, output: expect.stringContaining("--nonces-only") });
    expect(await cli("reconcile", "--nonces-only")).toEqual({
      code: 0,
      output: expect.stringMatching(/^nonces .*\nDone/),
    });
    expect((await cli("reconcile", "--keep-keys", "--wait", "0")).code).toBe(0);
    running = await start(restored);
    expect((await owner.call("GET", key.path)).json.status).toBe("active");
    expect((await buy(await sign())).text).toBe(GOODS);
    const audit = await cli("audit");
    expect(audit.code, audit.output).toBe(0);
  });
});
