import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { chainFiles } from "@/lib/cli/devnet/chain/chain";
import { usdcAbi } from "../harness/chain";
import { GOODS } from "../harness/origin";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const CALLERS = 8;
const CENT = 10_000n;
const stack = useStack({ env: { METERLOCK_SETTLE_WAIT: "10" } });

/** Calls a paid route from several callers at once, and kills everything while they are at it. */
async function killDuringCalls() {
  const api = await stack.listApi(undefined, { timeoutSeconds: 5 });
  const key = await stack.fundedKey({ label: "survivor", maxPerPeriodUsd: 4 }, "5");
  const served = [];
  const cut = [];
  let next = 0;
  const call = (id) =>
    key.call(`${api.url}/paid?call=${id}`, { headers: { "idempotency-key": `call-${id}` } });
  const callers = Array.from({ length: CALLERS }, async (_, caller) => {
    // Out of step, so that the kill finds calls at different stages.
    await sleep(caller * 70);
    for (let id = next++; id < 200; id = next++) {
      const answer = await call(id).catch(() => null);
      if (answer?.status !== 200) return cut.push(id);
      served.push(id);
    }
  });
  await expect.poll(() => served.length, { interval: 10 }).toBeGreaterThanOrEqual(3 * CALLERS);
  const offer = await send(`${api.url}/paid`);
  const transfers = await transfersTo(api);
  await stack.instance.killAll();
  await Promise.all(callers);
  expect(cut).toHaveLength(CALLERS);
  return { api, key, call, served, cut, transfers, lifeSeconds: offer.json.accepts[0].maxTimeoutSeconds };
}

function transfersTo({ payTo }) {
  const filter = {
    address: stack.base.usdc,
    abi: usdcAbi,
    eventName: "Transfer",
    args: { to: payTo },
    fromBlock: 0n,
  };
  return stack.base.client.getContractEvents(filter).then((logs) => logs.map((log) => log.transactionHash));
}

/** The chain, the buyer's books and the seller's books must tell one story. Returns the number of payments. */
async function expectWholeBooks({ api, key, served, transfers, lifeSeconds }) {
  // A kill between a hold and its paid request leaves the hold open until its authorization expires.
  await expect
    .poll(async () => (await key.usage()).heldUsd, { timeout: (lifeSeconds + 40) * 1000, interval: 500 })
    .toBe(0);
  const onChain = await transfersTo(api);
  const paid = onChain.length;
  expect(onChain.slice(0, transfers.length)).toEqual(transfers);
  expect(await api.earned()).toBe(BigInt(paid) * CENT);
  expect(await stack.base.balanceOf(key.address)).toBe(5_000_000n - BigInt(paid) * CENT);
  expect((await key.balance()).totalBalance).toBe((500 - paid) / 100);

  const usage = (await send(`${stack.url}/metered/usage?limit=1000`, { headers: key.headers })).json;
  expect(usage.spentUsd).toBe(paid / 100);
  const spent = usage.logs.filter(({ payment }) => payment === "spent");
  expect(spent.map(({ transaction }) => transaction).toSorted()).toEqual(onChain.toSorted());
  await eventually(async () =>
    expect((await api.owner.call("GET", `${api.path}/stats`)).json.payments).toBe(paid),
  );

  for (const id of served)
    expect(api.origin.requests.filter(({ url }) => url === `/paid?call=${id}`)).toHaveLength(1);
  expect((await key.owner.call("GET", key.path)).json).toMatchObject({
    label: "survivor",
    maxPerPeriodUsd: 4,
  });
  await stack.expectAuditToPass();
  return paid;
}

test("after kill -9 of everything, every call is paid exactly once, however often it is retried", async () => {
  const run = await killDuringCalls();
  await stack.instance.restart();

  for (const id of run.served) expect((await run.call(id)).headers["idempotent-replayed"]).toBe("true");

  await Promise.all(
    run.cut.map((id) => eventually(async () => expect((await run.call(id)).text).toBe(GOODS))),
  );
  expect(await expectWholeBooks(run)).toBe(run.served.length + run.cut.length);
}, 240_000);

test("the books are whole when the restart comes after every authorization has expired, and the journal is lost", async () => {
  const run = await killDuringCalls();
  // The worst case for the chain: only the relayer's stored transactions can bring these payments back.
  writeFileSync(chainFiles(stack.instance.dataDir, stack.base.network.chainId).journal, "");
  await sleep((run.lifeSeconds + 1) * 1000);
  await stack.instance.restart();

  const paid = await expectWholeBooks(run);
  expect(paid).toBeGreaterThanOrEqual(run.served.length);
  expect(paid).toBeLessThanOrEqual(run.served.length + run.cut.length);
  expect((await run.call("afterwards")).text).toBe(GOODS);
}, 240_000);

test.each(["server", "postgres", "chain-84532"])("the supervisor brings back a killed %s", async (name) => {
  const api = await stack.listApi();
  const key = await stack.fundedKey();
  expect((await key.call(`${api.url}/paid`)).text).toBe(GOODS);
  await stack.instance.killChild(name);

  await eventually(async () => expect((await key.balance()).totalBalance).toBe(0.99));
  await eventually(async () => expect((await send(`${stack.url}/health`)).status).toBe(200));
  expect((await key.call(`${api.url}/paid`)).text).toBe(GOODS);
  expect(await api.earned()).toBe(2n * CENT);
  await stack.expectAuditToPass();
});
