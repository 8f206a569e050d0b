import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { eq } from "drizzle-orm";
import { createTestClient, http, publicActions } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { startServices } from "@/e2e/harness/services";
import { runAudit } from "../audit/run-audit";
import { createCore, startChains } from "../core";
import { migrate } from "../db/migrate";
import { lock } from "../db/transact";
import { readLogs } from "../watcher/read-logs";
import { auditRelayer } from "./audit";
import { relayerAttempts, relayerCalls, relayerTransactions } from "./tables";

let services, core, relayer, anvil, rpcUrl;
/** What the node does to a request: "cut" accepts it and hangs up, "swallow" never passes it on. */
let fault = () => undefined;

const faultyNode = createServer(async (req, res) => {
  const body = await text(req);
  const action = fault(JSON.parse(body));
  if (action === "busy") return res.writeHead(429).end();
  if (action === "swallow") return res.end('{"result":"0x"}');
  if (action === "refuse") return res.end('{"error":{"code":-32005,"message":"limit exceeded"}}');
  const answer = await fetch(rpcUrl, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  return action === "cut" ? res.destroy() : res.end(await answer.text());
});

beforeAll(async () => {
  services = await startServices({ blockTime: 0.1 });
  await migrate(services.config.databaseUrl);
  await once(faultyNode.listen(0, "127.0.0.1"), "listening");
  const [network] = services.config.networks;
  rpcUrl = network.rpcUrl;
  anvil = createTestClient({ mode: "anvil", transport: http(rpcUrl) }).extend(publicActions);
  const networks = [{ ...network, rpcUrl: `http://127.0.0.1:${faultyNode.address().port}` }];
  core = createCore({ ...services.config, networks, logLevel: "silent" });
  await startChains(core);
  relayer = core.evm[0].relayer;
});
afterEach(async () => {
  fault = () => undefined;
  expect(await runAudit(core, [auditRelayer])).toEqual([]);
});
afterAll(async () => {
  await core.close();
  faultyNode.close();
  await services.stop();
});

async function queueGift() {
  const address = privateKeyToAddress(generatePrivateKey());
  const id = await relayer.enqueue(core.db, { to: address, data: "0x", value: 5n, gas: 21_000n });
  const expectDoneOnce = async () => {
    expect(await relayer.outcome(id, { timeoutMs: 30_000 })).toMatchObject({ status: "done" });
    expect(await anvil.getBalance({ address })).toBe(5n);
  };
  return { id, expectDoneOnce };
}

async function transactionOf(callId) {
  await expect
    .poll(async () => (await relayer.states(core.db, [callId]))[0].status, { timeout: 20_000 })
    .not.toBe("queued");
  return (await core.db.select().from(relayerCalls).where(eq(relayerCalls.id, callId)))[0].transactionId;
}

test.each(["cut", "swallow", "busy", "refuse"])(
  "a call happens once when the node's answer to a broadcast is: %s",
  async (action) => {
    let faults = 0;
    fault = ({ method }) => (method === "eth_sendRawTransaction" && faults++ < 2 ? action : undefined);
    for (const gift of [await queueGift(), await queueGift()]) await gift.expectDoneOnce();
    expect(faults).toBeGreaterThan(0);
  },
);

test("a transaction that is not mined is replaced at a higher fee", async () => {
  let first;
  fault = ({ method, params }) =>
    method === "eth_sendRawTransaction" && params[0] === (first ??= params[0]) ? "swallow" : undefined;
  const gift = await queueGift();
  await gift.expectDoneOnce();
  const attempts = await core.db
    .select()
    .from(relayerAttempts)
    .where(eq(relayerAttempts.transactionId, await transactionOf(gift.id)));
  expect(attempts.length).toBeGreaterThan(1);
});

test("a nonce that nothing holds is filled, so later transactions go through", async () => {
  fault = ({ method }) => (method === "eth_sendRawTransaction" ? "swallow" : undefined);
  const lost = await transactionOf((await queueGift()).id);
  const behindIt = await queueGift();
  await transactionOf(behindIt.id);
  await core.db.transaction(async (tx) => {
    await lock(tx, `relayer ${core.config.networks[0].id}`);
    await tx.delete(relayerAttempts).where(eq(relayerAttempts.transactionId, lost));
    await tx.delete(relayerTransactions).where(eq(relayerTransactions.id, lost));
  });
  fault = () => undefined;
  await behindIt.expectDoneOnce();
});

test("a relayer out of gas resumes once it is funded", async () => {
  const value = await anvil.getBalance({ address: relayer.address });
  await anvil.setBalance({ address: relayer.address, value: 1000n });
  const gift = await queueGift();
  expect(await relayer.outcome(gift.id, { timeoutMs: 1000 })).toBeUndefined();
  await anvil.setBalance({ address: relayer.address, value });
  await gift.expectDoneOnce();
});

test("a call that reverts fails alone and takes no nonce", async () => {
  const id = await relayer.enqueue(core.db, {
    to: core.config.networks[0].tokens[0].address,
    data: "0xdeadbeef",
    gas: 100_000n,
  });
  const gift = await queueGift();
  expect(await relayer.outcome(id, { timeoutMs: 30_000 })).toMatchObject({ status: "failed", hash: null });
  await gift.expectDoneOnce();
});

test("logs are read whole from a node that caps the range", async () => {
  const token = core.config.networks[0].tokens[0].address;
  const data = `0x40c10f19${relayer.address.slice(2).padStart(64, "0")}${"1".padStart(64, "0")}`;
  for (let i = 0; i < 3; i++)
    await relayer.outcome(await relayer.enqueue(core.db, { to: token, data, gas: 150_000n }), {
      timeoutMs: 30_000,
    });
  fault = ({ method, params }) =>
    method === "eth_getLogs" && params[0].toBlock - params[0].fromBlock > 4 ? "refuse" : undefined;
  const head = Number(await anvil.getBlockNumber({ cacheTime: 0 }));
  const logs = await readLogs(core.evm[0].chain, { address: [token], topics: [] }, 0, head);
  expect(logs.filter((log) => BigInt(log.data) === 1n)).toHaveLength(3);
});
