import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseGwei, toHex } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { listApi } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { Miner } from "../harness/miner";
import { GOODS, closeOrigins, gate } from "../harness/origin";
import { decodeHeader, signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { send, tally } from "../harness/send";
import { eventually } from "../harness/stack";

let site, miner;
const roles = {};

beforeAll(async () => {
  site = await startProduction();
  [roles.serve, roles.worker] = await Promise.all([
    site.run("serve", {}, site.services.config.port),
    site.run("worker"),
  ]);
  miner = await Miner.takeOver(site.chain);
});
afterEach(async () => {
  setFault(undefined);
  miner.resume();
  const { ok, output } = await site.audit();
  expect(ok, output).toBe(true);
});
afterAll(async () => {
  await miner?.pause();
  await site?.stop();
  await closeOrigins();
});

const setFault = (fault) => site.nodes.forEach((node) => (node.fault = fault));
const restart = async (role) => void (roles[role] = await site.run(role, {}, roles[role].port));

/** A new API and one payment for it. `buy` presents that payment until it is decided, as a correct client does. */
async function prepare(script?, fields?) {
  const [api, payer] = [
    await listApi(roles.serve.url, site.chain, script, fields),
    await site.chain.newPayer(),
  ];
  const { headers } = await signPayment(payer, api.terms);
  const present = () => send(`${api.url}/paid`, { headers });
  const buy = () =>
    eventually(async () => {
      const answer = await present();
      expect([409, 503]).not.toContain(answer.status);
      return answer;
    });
  const reach = (status) => expect.poll(api.payments).toMatchObject([{ status }]);
  return { api, payer, present, buy, reach };
}

async function expectChargedOnce({ api, payer, present }) {
  await site.chain.passBlocks();
  expect([await api.earned(), await site.chain.balanceOf(payer.address)]).toEqual([10_000n, 990_000n]);
  expect((await present()).status).toBe(402);
}

test.each(["serve", "worker"])(
  "kill -9 of %s, with a payment at each step, serves each and charges it once",
  async (role) => {
    const origin = gate();
    const node = gate();
    const [mined, pooled, signed, queued, verifying] = await Promise.all(
      Array.from({ length: 5 }, () => prepare()),
    );
    const claimed = await prepare((response) => origin.opened.then(() => response.end(GOODS)));
    const firstTries = new Map();
    const begin = (purchase) =>
      firstTries.set(
        purchase,
        purchase.present().catch(() => "cut"),
      );
    const holdAt = (isHeld) => {
      const reached = gate();
      setFault(
        async (request, response) =>
          isHeld(request) && (reached.open(), await node.opened, response.destroy()),
      );
      return reached.opened;
    };
    const isBroadcast = ({ method }) => method === "eth_sendRawTransaction";
    const isAbout = ({ payer }, { params }) =>
      JSON.stringify(params).includes(payer.address.slice(2).toLowerCase());

    // The furthest goes first, and each is stopped one step short of the one before.
    await miner.pause();
    begin(mined);
    await miner.pooled({});
    await miner.mine();
    begin(pooled);
    await miner.pooled({});
    const broadcast = holdAt((request) => isBroadcast(request) && isAbout(signed, request));
    begin(signed);
    await broadcast;
    holdAt(isBroadcast);
    begin(queued);
    await queued.reach("settling");
    begin(claimed);
    await expect.poll(() => claimed.api.origin.requests).toHaveLength(1);
    const read = holdAt((request) => isBroadcast(request) || isAbout(verifying, request));
    begin(verifying);
    await read;

    await roles[role].signal("SIGKILL");
    setFault(undefined);
    [origin, node].forEach(({ open }) => open());
    miner.resume();
    await restart(role);
    // A dead server's claims are free after 15 seconds, which this skips.
    if (role === "serve")
      await site.sql("update payments set lease_until = now() where delivered_at is null");

    await Promise.all(
      [...firstTries].map(async ([purchase, firstTry]) => {
        const first = await firstTry;
        expect(first === "cut").toBe(role === "serve");
        expect((first.status === 200 ? first : await purchase.buy()).text).toBe(GOODS);
        await expectChargedOnce(purchase);
      }),
    );
  },
);

describe("a payment is served and charged once when the node", () => {
  test("takes its transaction and never answers", async () => {
    const [purchase, hungUp] = [await prepare(), gate()];
    setFault(async ({ method }, response, pass) => {
      if (method !== "eth_sendRawTransaction") return false;
      setFault(undefined);
      response.on("close", hungUp.open);
      return pass();
    });
    expect((await purchase.buy()).text).toBe(GOODS);
    await hungUp.opened;
    await expectChargedOnce(purchase);
  });

  test("lags, and shows its transaction only later", async () => {
    const purchase = await prepare();
    await site.chain.passBlocks(2n);
    const height = toHex(await site.chain.client.getBlockNumber());
    setFault(async ({ method, params }, response) => {
      const asOf = params.map((param) => (param === "latest" ? height : param));
      const result =
        method === "eth_blockNumber" ? height : await site.chain.rpc(method, ...asOf).catch(() => {});
      const block = method === "eth_getBlockByNumber" ? result?.number : result?.blockNumber;
      if (result === undefined) return false;
      return response.end(JSON.stringify({ result: Number(block) > Number(height) ? null : result }));
    });
    const call = purchase.buy();
    await expect.poll(purchase.api.earned).toBe(10_000n);
    await site.chain.passBlocks(12n);
    await purchase.reach("settling");

    setFault(undefined);
    expect((await call).text).toBe(GOODS);
    await expectChargedOnce(purchase);
  });

  test("caps eth_getLogs, and the worker has many blocks to catch up on", async () => {
    const purchase = await prepare();
    await miner.pause();
    const call = purchase.buy();
    await miner.pooled({});
    await roles.worker.signal("SIGKILL");
    await miner.mine(30);
    let refused = 0;
    setFault(({ method, params }, response) => {
      if (method !== "eth_getLogs" || !(params[0].toBlock - params[0].fromBlock >= 5)) return false;
      refused++;
      return response.end('{"error":{"code":-32602,"message":"the block range is too wide"}}');
    });
    miner.resume();
    await restart("worker");

    expect((await call).text).toBe(GOODS);
    expect(refused).toBeGreaterThan(0);
    await expectChargedOnce(purchase);
  });

  test("finds its transaction underpriced, since the base fee has leapt", async () => {
    const purchase = await prepare();
    await miner.pause();
    const call = purchase.buy();
    const [cheap] = await miner.pooled({});
    const { maxFeePerGas } = await site.chain.client.getTransaction({ hash: cheap });
    const fee = toHex(10n * maxFeePerGas + parseGwei("1"));
    // Empty blocks would bring the fee down again by themselves.
    await eventually(async () => {
      await site.chain.rpc("anvil_setNextBlockBaseFeePerGas", fee);
      await miner.mine();
      expect(await purchase.api.earned()).toBe(10_000n);
    });
    miner.resume();

    expect(decodeHeader((await call).headers["payment-response"]).transaction).not.toBe(cheap);
    await expectChargedOnce(purchase);
  });
});

// Last, since the chain's clock cannot go back.
test("a call under way at midnight UTC counts for the day that held it, and the next day has its whole limit", async () => {
  const slow = gate();
  const api = await listApi(
    roles.serve.url,
    site.chain,
    async (response, { url }) => (url.endsWith("?slow") && (await slow.opened), response.end(GOODS)),
    { timeoutSeconds: 240 },
  );
  const key = await createKey(roles.serve.url, { maxPerPeriodUsd: 0.03, periodType: "daily" });
  await site.chain.fund(key.address, "1");

  const midnight = new Date().setUTCHours(48, 0, 0, 0);
  const clock = join(site.services.dataDir, "clock");
  const setClock = (ms) => (writeFileSync(`${clock}.new`, String(ms)), renameSync(`${clock}.new`, clock));
  setClock(midnight - 1);
  await site.chain.rpc("anvil_setTime", midnight / 1000 - 1);
  const server = await site.run("serve", {
    CLOCK_FILE: clock,
    NODE_OPTIONS: `--import=${new URL("../harness/stopped-clock.mjs", import.meta.url)}`,
  });
  const call = (search = "") => key.call(`${api.url}/paid${search}`, {}, server.url);
  const callTenTimes = () => Promise.all(Array.from({ length: 10 }, () => call()));

  const underWay = call("?slow");
  await expect.poll(() => api.origin.requests).toHaveLength(1);
  expect(tally(await callTenTimes())).toEqual({ 200: 2, 402: 8 });
  expect((await call()).json.resetsAt).toBe(new Date(midnight).toISOString());

  setClock(midnight);
  slow.open();
  expect((await underWay).text).toBe(GOODS);
  expect(tally(await callTenTimes())).toEqual({ 200: 3, 402: 7 });
  expect(await api.earned()).toBe(60_000n);
  expect((await send(`${server.url}/metered/usage`, { headers: key.headers })).json).toMatchObject({
    spentUsd: 0.06,
    periodSpentUsd: 0.03,
  });
});
