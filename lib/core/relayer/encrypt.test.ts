import { inArray } from "drizzle-orm";
import { keccak256, pad, parseTransaction, size } from "viem";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { closeOrigins } from "@/e2e/harness/origin";
import { newAddress } from "@/e2e/harness/payer";
import { startRpcProxy } from "@/e2e/harness/production";
import { startServices } from "@/e2e/harness/services";
import { decodeCall, isBiteAddress, keyPosition, parseEnvelope } from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import { decrypt } from "@/lib/protocol/bite/threshold-cipher";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { runAudit } from "../audit/run-audit";
import { encodeAggregate3 } from "../chain/multicall";
import { createCore, startChains } from "../core";
import { migrate } from "../db/migrate";
import { auditRelayer } from "./audit";
import { relayerAttempts } from "./tables";

// The node is a stand-in that names committees, before an anvil that opens nothing: what it mines makes no log.

const secretOf = (epoch) => 1000n + BigInt(epoch);
const committeeOf = (epochId) => ({
  epochId,
  commonBLSPublicKey: g2ToBiteHex(publicKeyOf(secretOf(epochId))),
});

let services, core, node;
/** `committees` of `null` is a refusal. `mines` says which of the `offered` transactions reach anvil. */
let state = { offered: new Set() };

async function startCore(bite) {
  await core?.close();
  const networks = [{ ...services.config.networks[0], rpcUrl: node.url, bite }];
  core = createCore({ ...services.config, networks, logLevel: "silent" });
  await startChains(core);
}

beforeAll(async () => {
  services = await startServices({ blockTime: 0.1 });
  await migrate(services.config.databaseUrl);
  node = await startRpcProxy(services.config.networks[0].rpcUrl);
  node.fault = ({ method, params }, response) => {
    if (method === "bite_getCommitteesInfo") {
      state.asked++;
      const error = { code: -32_601, message: "Method not found" };
      return response.end(JSON.stringify(state.committees ? { result: state.committees } : { error }));
    }
    if (method !== "eth_sendRawTransaction") return false;
    state.offered.add(params[0]);
    return !state.mines(params[0]) && response.end('{"result":"0x"}');
  };
  await startCore(true);
});
beforeEach(() => {
  state = { committees: [committeeOf(1)], mines: () => false, offered: new Set(), asked: 0 };
});
afterEach(async () => {
  const hashes = [...state.offered].map((raw) => keccak256(raw));
  expect(await core.db.$count(relayerAttempts, inArray(relayerAttempts.hash, hashes))).toBe(hashes.length);
  expect(await runAudit(core, [auditRelayer])).toEqual([]);
});
afterAll(async () => {
  await core.close();
  await closeOrigins();
  await services.stop();
});

const relayer = () => core.evm[0].relayer;
const newCall = () => ({ to: newAddress().toLowerCase(), data: "0xc0ffee", gas: 50_000n });
const withLog = (call) => ({ ...call, expectedLog: { address: call.to, topics: [pad("0x01")] } });
const outcomeOf = (id) => relayer().outcome(id, { timeoutMs: 60_000 });
const offered = () => [...state.offered].map((raw) => parseTransaction(raw));
const epochOf = ({ data }) => parseEnvelope(data).epoch;
const untilOffered = (count) => expect.poll(() => state.offered.size).toBeGreaterThanOrEqual(count);

function opened({ data }, epoch) {
  const envelope = parseEnvelope(data);
  return decodeCall(decrypt(envelope.ciphertext, secretOf(epoch), keyPosition(envelope, epoch)));
}

test("a call waits while the node gives no key or a bad one, and then goes encrypted, with gas for that", async () => {
  const call = newCall();
  state.committees = null;
  const id = await relayer().enqueue(core.db, { ...call, value: 5n });
  for (const committees of [null, [{ epochId: 1, commonBLSPublicKey: "0".repeat(256) }]]) {
    Object.assign(state, { committees, asked: 0 });
    await expect.poll(() => state.asked).toBeGreaterThan(1);
    expect(state.offered.size).toBe(0);
  }
  Object.assign(state, { committees: [committeeOf(1)], mines: () => true });
  expect(await outcomeOf(id)).toMatchObject({ status: "done" });
  const [sent] = offered();
  expect([isBiteAddress(sent.to), sent.value]).toEqual([true, 5n]);
  expect(opened(sent, 1)).toEqual({ to: call.to, data: call.data });
  expect(sent.gas).toBeGreaterThan(call.gas + 16n * BigInt(size(sent.data)));
});

test("a transaction for two committees keeps its ciphertext through fee bumps and the rotation", async () => {
  state.committees = [committeeOf(1), committeeOf(2)];
  const call = newCall();
  const id = await relayer().enqueue(core.db, call);
  await untilOffered(1);
  const [first] = state.offered;
  Object.assign(state, { committees: [committeeOf(2)], mines: (raw) => raw !== first });
  expect(await outcomeOf(id)).toMatchObject({ status: "done" });
  const [original, bumped] = offered();
  expect(bumped).toMatchObject({ data: original.data, gas: original.gas, nonce: original.nonce });
  expect(bumped.maxFeePerGas).toBeGreaterThan(original.maxFeePerGas);
  expect(opened(bumped, 2).to).toBe(call.to);
});

test("a batch whose epoch ends while the relayer is down is encrypted again, at the same nonce", async () => {
  const calls = [newCall(), newCall()].map((call) => ({ ...withLog(call), batchable: true }));
  const ids = await core.db.transaction(async (tx) => [
    await relayer().enqueue(tx, calls[0]),
    await relayer().enqueue(tx, calls[1]),
  ]);
  await untilOffered(1);
  await core.close();
  core = undefined;
  Object.assign(state, {
    committees: [committeeOf(2)],
    mines: (raw) => epochOf(parseTransaction(raw)) === 2,
  });
  await startCore(true);
  await Promise.all(ids.map(outcomeOf));

  const [original, again] = [1, 2].map((epoch) => offered().find((sent) => epochOf(sent) === epoch));
  expect(again).toMatchObject({ nonce: original.nonce, gas: original.gas });
  expect(opened(original, 1).data).toBe(encodeAggregate3(calls));
  expect(opened(again, 2)).toEqual(opened(original, 1));
});

test("a call that was mined unopened after its epoch is sent again, and fails if that does nothing either", async () => {
  const call = newCall();
  state.mines = (raw) => {
    state.committees = [committeeOf(2)];
    // No replacement gets in before the first attempt is mined.
    return raw === [...state.offered][0] || parseTransaction(raw).nonce > offered()[0].nonce;
  };
  const id = await relayer().enqueue(core.db, withLog(call));
  expect(await outcomeOf(id)).toMatchObject({ status: "failed", reason: "reverted on chain" });
  const [original, last] = [offered()[0], offered().at(-1)];
  expect([epochOf(original), last.nonce]).toEqual([1, original.nonce + 1]);
  expect(opened(last, 2).to).toBe(call.to);
});

test("what was signed before `bite` was set is not offered in the clear again", async () => {
  await startCore(false);
  const call = newCall();
  const id = await relayer().enqueue(core.db, call);
  await untilOffered(1);
  await core.close();
  core = undefined;
  const [clear] = offered();
  expect(clear.to).toBe(call.to);

  // Any clear attempt would now be mined, and so be the outcome.
  Object.assign(state, { committees: null, asked: 0, mines: () => true });
  await startCore(true);
  await expect.poll(() => state.asked).toBeGreaterThan(1);
  state.committees = [committeeOf(1)];
  const { hash } = await outcomeOf(id);
  const mined = parseTransaction([...state.offered].find((raw) => keccak256(raw) === hash));
  expect([mined.nonce, opened(mined, 1).to]).toEqual([clear.nonce, call.to]);
});
