import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LeanIMT } from "@zk-kit/lean-imt";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { createPublicClient, erc20Abi, http, parseEther, toHex, zeroAddress } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { buildCircuit, circuitFolder, makeKeys } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { deploy } from "@/lib/cli/deploy/deploy";
import { placeShielded } from "@/lib/cli/devnet/chain/place-shielded";
import { placeMulticall3, placeUsdc } from "@/lib/cli/devnet/chain/set-up";
import { runChains } from "@/lib/cli/devnet/devnet";
import { readKeyFolder } from "@/lib/cli/shielded/key-folder";
import { readEnvironment } from "@/lib/core/config/environment";
import { localConfig, SHIELDED_CONTRACTS } from "@/lib/core/config/local";
import { ensureLocalSecrets } from "@/lib/core/config/local-secrets";
import { readConfigFile } from "@/lib/core/config/production";
import { groth16VerifierAbi, payoutRouterAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { labelOf, payoutContext, quoteContext, quoteIdOf } from "@/lib/protocol/shielded/context";
import { noteKeys, noteOf, randomSecret } from "@/lib/protocol/shielded/note";
import { startBareChain } from "../harness/bare-chain";
import { buildProduct } from "../harness/build";
import { meterlock } from "../harness/command";
import { Contract, User } from "../harness/contract";
import { closeOrigins } from "../harness/origin";
import { newAddress } from "../harness/payer";
import { startRpcProxy } from "../harness/production";
import { createSandbox } from "../harness/sandbox";
import { startDatabase } from "../harness/services";

// The tests run in order, as an operator would. Keys with an alpha of their own stand in for a ceremony's.

const CHAIN_ID = 84_532;
const NAME = "base-sepolia";
const [deployerKey, relayerKey] = [generatePrivateKey(), generatePrivateKey()];
const [deployer, relayer] = [deployerKey, relayerKey].map((key) => privateKeyToAddress(key));
const owner = newAddress();
const running = [];
let sandbox, database, chain, node, env, usdc;

const inFolder = (name) => join(sandbox.dataDir, name);
const network = () => readConfigFile(env.METERLOCK_CONFIG).networks[0];
const sent = () => chain.client.getTransactionCount({ address: deployer });
const attempt = ({ variables = {}, ...flags } = {}) =>
  deploy({ ...env, ...variables }, [NAME], { only: "shielded", owner, ...flags });

function start(args, changes = {}) {
  running.push(meterlock(args, { ...env, ...changes }));
  return running.at(-1);
}

function configWith(name, contracts) {
  const entry = { preset: NAME, rpcUrl: node.url, blockTimeMs: 200, confirmations: 0, contracts };
  writeFileSync(inFolder(name), JSON.stringify({ networks: [entry] }));
  return { METERLOCK_CONFIG: inFolder(name) };
}

/** A copy of the good keys, which `spoil` changes. */
function spoiled(spoil) {
  const folder = inFolder("spoiled");
  cpSync(inFolder("ceremony"), folder, { recursive: true });
  spoil((file) => join(folder, file));
  return { variables: { METERLOCK_SHIELDED_KEYS: folder } };
}

/** What `snarkjs groth16 setup` gives before anyone contributes: delta equals gamma. */
function undoPhase2(path) {
  const key = JSON.parse(readFileSync(path("verification_key.json"), "utf8"));
  writeFileSync(path("verification_key.json"), JSON.stringify({ ...key, vk_delta_2: key.vk_gamma_2 }));
  const zkey = readFileSync(path("spend.zkey"));
  const gamma = 124 + 8 * 32;
  zkey.copy(zkey, gamma + 6 * 32, gamma, gamma + 4 * 32);
  writeFileSync(path("spend.zkey"), zkey);
}

async function deposit(pool, token, value) {
  const { user } = pool;
  const keys = noteKeys(randomSecret());
  await user.client.request({ method: "anvil_dealERC20", params: [user.address, token, toHex(value)] });
  await new Contract(token, erc20Abi, user).send("approve", [pool.address, value]);
  const [{ label }] = pool.events(await pool.send("deposit", [value, keys.precommitment]), "Deposited");
  return noteOf(keys, value, label);
}

async function doctorOn(changes) {
  const command = start(["doctor", "--json"], changes);
  await command.exited;
  return JSON.parse(command.output()).checks.find(({ check }) => check === `${NAME} shielded pool`);
}

beforeAll(async () => {
  await buildProduct({ pages: false });
  await buildCircuit();
  [sandbox, database, chain] = await Promise.all([
    createSandbox(),
    startDatabase(),
    startBareChain(CHAIN_ID),
  ]);
  await makeKeys(inFolder("ceremony"), BigInt(generatePrivateKey()) >> 8n);
  node = await startRpcProxy(chain.client.transport.url);
  env = {
    ...configWith("networks.json"),
    PORT: sandbox.env.PORT,
    METERLOCK_HOST: "127.0.0.1",
    DATABASE_URL: database.url,
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: relayerKey,
    METERLOCK_DEPLOYER_KEY: deployerKey,
    METERLOCK_SHIELDED_KEYS: inFolder("ceremony"),
  };
  usdc = network().tokens[0].address;
  const context = { rpc: chain.rpc, network: network(), relayer };
  await placeMulticall3(context);
  await placeUsdc(context);
  // A pool with development keys, as someone might deploy by hand.
  await placeShielded({
    ...context,
    network: { ...network(), contracts: SHIELDED_CONTRACTS },
    swaps: { admin: owner },
    shieldedKey: readKeyFolder(circuitFolder),
  });
  for (const account of [deployer, relayer])
    await chain.rpc("anvil_setBalance", account, toHex(parseEther("100")));
});
afterAll(async () => {
  await Promise.all(running.map((command) => command.signal("SIGKILL")));
  await closeOrigins();
  await Promise.all([database?.stop(), chain?.stop()]);
  sandbox?.remove();
});

describe("deploy", () => {
  test.each([
    ["no keys", () => ({ variables: { METERLOCK_SHIELDED_KEYS: "" } }), /needs METERLOCK_SHIELDED_KEYS/],
    [
      "development keys",
      () => ({ variables: { METERLOCK_SHIELDED_KEYS: circuitFolder } }),
      /a development key/,
    ],
    ["keys with no phase 2", () => spoiled(undoPhase2), /lacks a contribution/],
    ["a missing circuit", () => spoiled((path) => rmSync(path("spend.wasm"))), /spend.wasm cannot be read/],
    ["a cut proving key", () => spoiled((path) => truncateSync(path("spend.zkey"), 100_000)), /is cut short/],
    [
      "a development proving key beside a ceremony's verifying key",
      () => spoiled((path) => cpSync(join(circuitFolder, "spend.zkey"), path("spend.zkey"))),
      /verification_key.json is not the key of spend.zkey/,
    ],
    [
      "a file that is no key",
      () => spoiled((path) => writeFileSync(path("verification_key.json"), "{}")),
      /not a verifying key/,
    ],
    [
      "a router for a pool with development keys",
      () => ({ variables: configWith("a.json", { shieldedPool: SHIELDED_CONTRACTS.shieldedPool }) }),
      /The shielded pool on base-sepolia has a development key/,
    ],
    ["no owner", () => ({ owner: undefined }), /Give --owner/],
    ["a fee above the cap", () => ({ "fee-bps": "501" }), /--fee-bps takes a whole number from 0 to 500/],
    ["a fee in per cent", () => ({ "fee-bps": "0.5" }), /--fee-bps takes a whole number/],
    ["a fee for no pool", () => ({ only: "permits", "fee-bps": "5" }), /goes with --only shielded/],
  ])("refuses %s, and sends nothing", async (_name, given, cause) => {
    await expect(attempt(given())).rejects.toThrow(cause);
    expect(await sent()).toBe(0);
  });

  test("makes no pool unless it is asked for", async () => {
    await attempt({ only: undefined, write: true });

    expect(Object.keys(network().contracts)).toEqual(["multicall3", "permitCollector"]);
  });

  test("makes a pool and its router once, and leaves the deployer no role", async () => {
    await attempt({ "fee-bps": "25" });
    await expect(attempt({ "fee-bps": "30" })).rejects.toThrow("with a fee of 25 basis points");
    const command = start(["deploy", NAME, "--only", "shielded", "--fee-bps", "25", "--write"]);
    expect(await command.exited, command.output()).toBe(0);

    // The collector, two hash functions, the verifier, the pool and the router.
    expect(await sent()).toBe(6);
    const pool = new Contract(network().contracts.shieldedPool, shieldedPoolAbi, chain.deployer);
    const router = new Contract(network().contracts.payoutRouter, payoutRouterAbi, chain.deployer);
    const views = (contract, ...names) => Promise.all(names.map((name) => contract.read(name)));
    expect(await views(pool, "owner", "curator", "TOKEN")).toEqual([owner, relayer, usdc]);
    expect(await views(router, "owner", "feeRecipient", "feeBps")).toEqual([owner, owner, 25n]);
  });

  test("gives a pool that hashes as the SDK does", async () => {
    const pool = new Contract(network().contracts.shieldedPool, shieldedPoolAbi, chain.deployer);
    const id = { chainId: CHAIN_ID, pool: pool.address };
    const tree = new LeanIMT((left, right) => poseidon2([left, right]));
    let note;
    for (let index = 0; index < 7; index++) {
      note = await deposit(pool, usdc, 1000n);
      tree.insert(note.commitment);
      expect([note.label, await pool.read("stateRoot")]).toEqual([labelOf(id, index), tree.root]);
    }
    const exit = await pool.send("exit", [note.value, note.label, note.exitKey, note.refuge]);
    const payout = { caller: zeroAddress, recipient: owner, feeRecipient: relayer, fee: 3n };
    const quote = { precommitment: note.precommitment, amount: 5n, expiresAt: 7n };

    expect(pool.events(exit, "Exited")).toMatchObject([{ nullifier: note.nullifier, value: 1000n }]);
    expect(await pool.read("withdrawalContext", payout)).toBe(payoutContext(id, payout));
    expect(await pool.read("paymentContext", quote)).toBe(quoteContext(id, quote));
    expect(await pool.read("quoteIdOf", quote)).toBe(quoteIdOf(id, quote));
  });
});

describe("production", () => {
  const development = () => configWith("development.json", SHIELDED_CONTRACTS);
  const SERVE = ["serve", "--no-pages", "--no-worker"];
  const isUp = async () => Boolean(await fetch(`http://127.0.0.1:${env.PORT}/health`));

  test("the doctor passes that pool, and fails one with development keys", async () => {
    expect(await doctorOn({})).toMatchObject({ status: "ok" });
    expect(await doctorOn(development())).toMatchObject({
      status: "failed",
      detail: expect.stringContaining("has a development key"),
    });
  });

  test.each([
    [
      "development keys in the folder",
      () => ({ METERLOCK_SHIELDED_KEYS: circuitFolder }),
      /a development key/,
    ],
    ["development keys on chain", development, /The shielded pool on base-sepolia has a development key/],
    [
      "another ceremony's keys",
      async () => {
        const key = readKeyFolder(inFolder("ceremony"));
        const contracts = { shieldedPool: newAddress(), payoutRouter: newAddress() };
        const context = {
          rpc: chain.rpc,
          network: { ...network(), contracts },
          relayer,
          swaps: { admin: owner },
        };
        // The placed pools share one verifier, which this changes until the test ends.
        await placeShielded({ ...context, shieldedKey: { ...key, delta: key.beta } });
        onTestFinished(() => placeShielded({ ...context, shieldedKey: readKeyFolder(circuitFolder) }));
        return configWith("other.json", contracts);
      },
      /was made with other keys than those in/,
    ],
  ])("serve refuses %s", async (_name, given, cause) => {
    const command = start(SERVE, await given());

    expect(await command.exited).toBe(1);
    expect(command.output()).toMatch(cause);
  });

  test("serve takes the deployed pool", async () => {
    const command = start(SERVE);
    await command.waitUntil(isUp);

    expect(await command.signal("SIGTERM"), command.output()).toBe(0);
  });

  test("serve refuses development keys on a chain whose node was down at the start", async () => {
    node.fault = (_request, response) => response.destroy();
    const command = start(SERVE, development());
    await command.waitUntil(isUp).finally(() => (node.fault = undefined));

    expect(await command.exited).toBe(1);
    expect(command.output()).toMatch(/The shielded pool on base-sepolia has a development key/);
  });
});

test("a data folder that had no pools gets them, and keeps their notes and keys", async () => {
  const local = await createSandbox();
  onTestFinished(local.remove);
  const environment = readEnvironment({ ...local.env, METERLOCK_SHIELDED: "on" });
  const config = localConfig(environment, ensureLocalSecrets(local.dataDir));
  const [{ rpcUrl, contracts, tokens }] = config.networks;
  const client = createPublicClient({ transport: http(rpcUrl), cacheTime: 0 });
  async function withChain(settings, work) {
    const first = { ...settings, networks: settings.networks.slice(0, 1) };
    const chains = await runChains(local.dataDir, first, async () => []);
    return work(await User.create(client)).finally(() => chains.stop());
  }
  const poolOf = (user) => new Contract(contracts.shieldedPool, shieldedPoolAbi, user);

  const before = await withChain(local.config, () => client.getCode({ address: contracts.shieldedPool }));
  const note = await withChain(config, (user) => deposit(poolOf(user), tokens[0].address, 1000n));
  const copied = readKeyFolder(config.shieldedKeys);
  // As if the checkout had built other keys since.
  cpSync(inFolder("ceremony"), config.shieldedKeys, { recursive: true });
  const after = await withChain(config, async (user) => [
    await poolOf(user).read("stateRoot"),
    await new Contract(await poolOf(user).read("VERIFIER"), groth16VerifierAbi, user).read("verifyingKey"),
  ]);

  expect(before).toBeUndefined();
  expect(copied).toEqual(readKeyFolder(circuitFolder));
  expect(after).toEqual([note.commitment, readKeyFolder(inFolder("ceremony"))]);
});
