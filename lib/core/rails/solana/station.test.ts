import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { base58 } from "@scure/base";
import { hexToBytes } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { closeOrigins } from "@/e2e/harness/origin";
import { startRpcProxy } from "@/e2e/harness/production";
import { startDatabase } from "@/e2e/harness/services";
import { serveSolana } from "@/lib/cli/devnet/solana/server";
import { checkSolana } from "@/lib/cli/doctor/check-solana";
import { DEVNET_PYUSD, SOLANA_MAINNET, TOKEN_2022_PROGRAM } from "@/lib/protocol/solana/networks";
import { createRpc } from "../../chain/rpc";
import { localSolana } from "../../config/solana";
import { connect } from "../../db/connect";
import { migrate } from "../../db/migrate";
import { createSignals } from "../../db/signals";
import { createLog } from "../../log";
import { isSignedBy, signerFromSeed } from "./keys";
import { createSolanaStation } from "./station";

const log = createLog("silent");
const folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
const {
  feePayerKey,
  networks: [local],
} = localSolana(0, 50, generatePrivateKey());
const [usdc] = local.tokens;
const feePayer = signerFromSeed(hexToBytes(feePayerKey)).address;
let database, connection, signals, server, rpcUrl, direct;

beforeAll(async () => {
  database = await startDatabase();
  await migrate(database.url);
  connection = connect(database.url, 8, log);
  signals = createSignals(database.url, log);
  server = await serveSolana({ journal: join(folder, "journal"), port: 0, blockTimeMs: 50, feePayer });
  rpcUrl = `http://127.0.0.1:${server.address().port}`;
  direct = createRpc("local", rpcUrl);
});

afterAll(async () => {
  await Promise.all([closeOrigins(), direct.close(), signals.close(), connection.pool.end()]);
  server.close().closeAllConnections();
  await database.stop();
  rmSync(folder, { recursive: true });
});

const rpc = (method, ...params) => direct.rpc({ method, params });
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });
const answer = (response, result) => response.end(JSON.stringify({ result }));

async function open({ onTestFinished }, { changes = {}, accountsPerDay = null, start = true } = {}) {
  const nodes = await Promise.all([0, 1].map(() => startRpcProxy(rpcUrl)));
  const network = { ...local, rpcUrl: nodes[0].url, fallbackRpcUrls: [nodes[1].url], ...changes };
  const station = createSolanaStation(
    { network, db: connection.db, signals, log },
    { feePayerKey, accountsPerDay },
  );
  const loops = start ? await station.start() : {};
  const stop = () => Promise.all(Object.values(loops).map((loop) => loop.stop()));
  onTestFinished(() => stop().then(station.close));
  return { ...station, nodes, loops, stop };
}

async function newPayment({ rail, drip }, method = { feePayer }) {
  const [wallet, payTo] = [rail.createWallet(), rail.createWallet().address];
  await Promise.all([drip(usdc, wallet.address, 100n), drip(usdc, payTo, 0n)]);
  const terms = { ...method, token: usdc, payTo, amount: 7n };
  const draft = (await rail.drafter(wallet.address, usdc)).draft(terms, 60);
  const payload = draft.sign(wallet.secret);
  const verify = () => rail.readPayment(payload, terms).verify();
  const submit = async () => (await verify()).submit(connection.db, "", {});
  return { draft, payload, payTo, verify, submit };
}

const submission = async ({ rail }, id) => (await rail.submissions(connection.db, [id]))[0];

test("a blockhash that our node has yet to see is waited for", async (context) => {
  const station = await open(context);
  const { verify } = await newPayment(station);
  let unknown = 2;
  station.nodes[0].fault = ({ method }, response) =>
    method === "isBlockhashValid" &&
    unknown-- > 0 &&
    answer(response, { context: { slot: 1 }, value: false });

  await expect(verify()).resolves.toMatchObject({ funds: { balance: 100n } });
  expect(unknown).toBeLessThan(0);
});

test("a transaction that the network drops is sent again, by another replica in production mode too", async (context) => {
  const first = await open(context);
  const { submit, payTo, draft } = await newPayment(first);
  let drops = 0;
  first.nodes[0].fault = ({ method }, response) =>
    method === "sendTransaction" && ++drops && answer(response, "");
  const id = await submit();
  await until(() => expect(drops).toBeGreaterThan(1));
  await first.stop();

  const second = await open(context, { changes: { local: false }, start: false });
  const uses = [];
  second.rail.listen({ confirmed: async (_tx, found) => void uses.push(...found) });
  Object.assign(second.loops, await second.start());

  await until(async () => expect((await second.rail.balance(usdc, payTo)).balance).toBe(7n));
  const { transaction, failure } = await submission(second, id);
  expect(failure).toBeNull();
  await until(() =>
    expect(uses).toMatchObject([{ nonce: draft.nonce, transaction, transfer: { to: payTo, amount: 7n } }]),
  );
});

test("one that never lands fails only when its blockhash is dead", async (context) => {
  const station = await open(context);
  const { submit, draft } = await newPayment(station);
  let drops = 0;
  station.nodes[0].fault = ({ method }, response) =>
    method === "sendTransaction" && ++drops && answer(response, "");
  const id = await submit();
  await until(() => expect(drops).toBeGreaterThan(1));
  expect(await submission(station, id)).toMatchObject({ failure: null });
  expect(await station.rail.outlives(draft, await rpc("getSlot"))).toBe(true);

  await rpc("local_passTime", 120);

  await until(async () =>
    expect((await submission(station, id)).failure).toMatchObject({ reason: "expired" }),
  );
  expect(await station.rail.outlives(draft, await rpc("getSlot"))).toBe(false);
});

test("a node that is behind, or has lost its history, cannot show that a payment is unused", async (context) => {
  const station = await open(context);
  const [ours, theirs] = await Promise.all([
    newPayment(station),
    newPayment(station, { feePayer: signerFromSeed().address }),
  ]);
  await station.stop();
  for (const { draft } of [ours, theirs]) await draft.follow(connection.db);
  await rpc("local_passTime", 120);
  const findUse = ({ draft }) => station.rail.findUse(draft, 0, 0);
  expect([await findUse(ours), await findUse(theirs)]).toEqual(["unused", "unused"]);

  station.nodes[0].fault = ({ method }, response) =>
    method === "getSignatureStatuses" && answer(response, { context: { slot: 1 }, value: [null] });
  await expect(findUse(ours)).rejects.toThrow(/fallen behind/);

  station.nodes[0].fault = ({ method }, response) =>
    method === "getFirstAvailableBlock" && answer(response, 1e12);
  for (const payment of [ours, theirs]) await expect(findUse(payment)).rejects.toThrow(/no history/);
});

test("the next node is asked when one fails, and an error names no URL", async (context) => {
  const { rail, nodes } = await open(context, { start: false });
  nodes[0].fault = (_request, response) => response.writeHead(503).end();
  expect(await rail.balance(usdc, feePayer)).toMatchObject({ balance: 0n });
  nodes[1].fault = nodes[0].fault;
  await expect(rail.balance(usdc, feePayer)).rejects.toMatchObject({
    name: "ChainUnavailableError",
    message: `The node of ${local.id} is not answering (HTTP 503).`,
  });
});

test("accounts are opened within the day's number, and only after the budget is asked", async (context) => {
  const { rail } = await open(context, { accountsPerDay: 2 });
  const openFor = (owner, beforePaying = async () => {}) =>
    rail.openAccount(usdc, owner, { sponsor: "a", beforePaying });
  const spent = () => Promise.reject(new Error("spent"));
  await expect(openFor(rail.createWallet().address, spent)).rejects.toThrow("spent");

  const owners = [1, 2, 3, 4].map(() => rail.createWallet().address);
  const results = await Promise.allSettled(owners.map((owner) => openFor(owner)));

  expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual(
    Array(2).fill(expect.stringMatching(/opens no more today/)),
  );
  await openFor(owners[results.findIndex(({ status }) => status === "fulfilled")], spent);
});

test("a node of another cluster stops the start, and the doctor names it", async (context) => {
  const { check, rail } = await open(context, { changes: { id: SOLANA_MAINNET.id }, start: false });
  await expect(check()).rejects.toMatchObject({
    name: "ConfigError",
    message: expect.stringContaining(local.id),
  });

  const examine = async (network, key = feePayerKey) => {
    const findings = [];
    for await (const { check: name, status } of checkSolana({
      solana: { feePayerKey: key, networks: [network] },
    }))
      findings.push(`${name.replace("solana-devnet ", "")}: ${status}`);
    return findings;
  };
  expect(await examine(rail.network)).toEqual(["node: failed", "fallback node 1: failed"]);
  expect(await examine({ ...local, rpcUrl })).toEqual(["node: ok", "tokens: ok", "fee payer: ok"]);
  expect(
    await examine({ ...local, rpcUrl, tokens: [{ ...usdc, decimals: 9 }] }, generatePrivateKey()),
  ).toEqual(["node: ok", "tokens: failed", "fee payer: failed"]);
});

const filled = (length, at) => Buffer.alloc(length).fill(1, at, at + 1);
test.for([
  [1, Buffer.alloc(108), null],
  [14, filled(64, 0), null],
  [12, filled(32, 0), null],
  [1, filled(108, 88), /transfer fee/],
  [1, filled(108, 106), /transfer fee/],
  [14, filled(64, 40), /transfer hook/],
  [9, Buffer.alloc(0), /cannot be transferred/],
  [25, Buffer.alloc(56), /scaled/],
  [99, Buffer.alloc(1), /does not know/],
])("mint %# with extension %i is judged at start", async ([type, value, problem], context) => {
  const plain = (await rpc("getAccountInfo", DEVNET_PYUSD, { encoding: "base64" })).value;
  const base = Buffer.concat([Buffer.from(plain.data[0], "base64")], 165);
  const data = Buffer.concat([base, Buffer.from([1, type, 0, value.length, 0]), value]).toString("base64");
  const { address } = signerFromSeed();
  await rpc("local_setAccount", address, { owner: TOKEN_2022_PROGRAM, lamports: 1e9, data });
  const { check } = await open(context, { changes: { tokens: [{ ...usdc, address }] }, start: false });

  if (problem) await expect(check()).rejects.toThrow(problem);
  else await expect(check()).resolves.toBeUndefined();
});

test("a signature whose R has small order is refused, as a validator refuses it", () => {
  const { scalar, pointBytes } = ed25519.utils.getExtendedPublicKey(ed25519.utils.randomSecretKey());
  const [message, identity, { Fn }] = [Buffer.from("pay"), ed25519.Point.ZERO.toBytes(), ed25519.Point];
  const challenge = Fn.create(bytesToNumberLE(sha512(Buffer.concat([identity, pointBytes, message]))));
  const signature = Buffer.concat([identity, numberToBytesLE(Fn.mul(challenge, scalar), 32)]);

  expect(ed25519.verify(signature, message, pointBytes)).toBe(true);
  expect(isSignedBy(base58.encode(pointBytes), message, signature)).toBe(false);
});
