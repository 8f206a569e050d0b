import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  createWalletClient,
  getAddress,
  http,
  keccak256,
  parseEther,
  parseTransaction,
  toHex,
  zeroHash,
} from "viem";
import { generatePrivateKey, privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { foundryBinary } from "@/lib/cli/bootstrap/foundry.mjs";
import { deploy as runDeploy } from "@/lib/cli/deploy/deploy";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { rpcClient, startAnvil } from "@/lib/cli/devnet/chain/anvil";
import { placeMulticall3, placeUsdc } from "@/lib/cli/devnet/chain/set-up";
import { ensureIdentity } from "@/lib/core/committee/member/folder";
import { fetchCertificate } from "@/lib/core/committee/find-group";
import { keyNamesOf } from "@/lib/core/committee/roster";
import { readConfigFile } from "@/lib/core/config/production";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import * as confidential from "@/lib/sdk/confidential";
import {
  getRandomnessKey,
  requestRandomness,
  verifyRandomness,
  waitForRandomness,
} from "@/lib/sdk/randomness";
import { decryptWithId, getLock, requestBlocklock } from "@/lib/sdk/timelock";
import { askOffer, signAccept } from "../harness/bridge";
import { buildProduct } from "../harness/build";
import { meterlock, startCommand } from "../harness/command";
import { Contract, User } from "../harness/contract";
import { listApi } from "../harness/listing";
import { GOODS, closeOrigins, gate } from "../harness/origin";
import { newAddress, newWallet, signPayment } from "../harness/payer";
import { OutsideChain, startRpcProxy } from "../harness/production";
import { createSandbox } from "../harness/sandbox";
import { send } from "../harness/send";
import { startDatabase } from "../harness/services";
import { eventually } from "../harness/stack";

// The tests run in order, as an operator would. The chains start with only Multicall3 and a USDC.

const NAMES = ["base-sepolia", "avalanche-fuji"];
/** The collector, two senders and their proxies, two validators, the router's four, and the bridge. */
const CREATIONS = 12;
const ANVIL_KEY = "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80";
const ROLES = [zeroHash, keccak256(toHex("ADMIN_ROLE"))];

const [deployerKey, relayerKey, solverKey] = [0, 1, 2].map(() => generatePrivateKey());
const [deployer, owner] = [privateKeyToAccount(deployerKey), newWallet()];
const running = [];
let sandbox, database, anvils, nodes, base, fuji, member, env;

const inFolder = (name) => join(sandbox.dataDir, name);
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const networks = () => readConfigFile(env.METERLOCK_CONFIG).networks;
const sentOn = (chain) =>
  chain.client.getTransactionCount({ address: deployer.address, blockTag: "pending" });
const giveGas = (chain, address, ether = "100") =>
  chain.rpc("anvil_setBalance", address, toHex(parseEther(ether)));
const read = (chain, name, address, functionName, ...args) =>
  chain.client.readContract({ abi: readArtifact(name).abi, address, functionName, args });

function start(args, changes = {}) {
  running.push(meterlock(args, { ...env, ...changes }));
  return running.at(-1);
}

async function deploy(args) {
  const command = start(["deploy", ...args]);
  const [code, output] = [await command.exited, command.output()];
  expect(output).not.toMatch(new RegExp(`hunter2|${deployerKey.slice(2)}`));
  return { code, output, ...(code === 0 && JSON.parse(/^\{$.*^\}$/ms.exec(output)[0])) };
}

/** Kills a run as it makes a request for which `when` holds, before or after the node has had that request. */
async function deployUntil(node, when, { passes }, args) {
  const command = start(["deploy", ...args]);
  node.fault = async (request, response, pass) => {
    if (!when(request)) return false;
    if (passes) await pass();
    await command.signal("SIGKILL");
    return response.destroy();
  };
  expect(await command.exited, command.output()).toBe(null);
  node.fault = undefined;
}

const broadcastOf =
  (nonce) =>
  ({ method, params }) =>
    method === "eth_sendRawTransaction" && parseTransaction(params[0]).nonce === nonce;

function otherFile(name, entry, rest = {}) {
  const file = readJson(env.METERLOCK_CONFIG);
  writeFileSync(
    inFolder(name),
    JSON.stringify({ ...file, networks: [{ ...file.networks[0], ...entry }], ...rest }),
  );
  return { METERLOCK_CONFIG: inFolder(name) };
}

/** A committee of one, which watches the contracts that the configuration names now. */
async function startMember(moreKeys?) {
  await member?.signal("SIGKILL");
  const [folder, port] = [inFolder("member"), sandbox.config.port + 20];
  const roster = {
    epoch: 1,
    threshold: 1,
    members: [{ identity: ensureIdentity(folder), url: `http://127.0.0.1:${port}` }],
    moreKeys,
  };
  const watched = networks().map(
    ({ chainId, rpcUrl, contracts: { router, randomnessSender, messageProxy } }) => ({
      chainId,
      rpcUrl,
      confirmations: 1,
      router,
      randomnessSender,
      messageProxy,
    }),
  );
  writeFileSync(join(folder, "roster.json"), JSON.stringify(roster));
  writeFileSync(join(folder, "member.json"), JSON.stringify({ port, networks: watched }));
  member = start(["committee", folder]);
  for (const purpose of keyNamesOf(roster)) await member.waitUntil(() => fetchCertificate(roster, purpose));
}

beforeAll(async () => {
  await buildProduct({ pages: false });
  [sandbox, database] = await Promise.all([createSandbox(), startDatabase()]);
  anvils = await Promise.all(
    [84532, 43113].map((chainId) =>
      startAnvil({
        dataDir: sandbox.dataDir,
        chainId,
        port: sandbox.sparePort(),
        flags: ["--block-time=0.2"],
      }),
    ),
  );
  nodes = await Promise.all(anvils.map(({ url }) => startRpcProxy(url)));
  env = {
    PORT: sandbox.env.PORT,
    METERLOCK_HOST: "127.0.0.1",
    METERLOCK_CONFIG: inFolder("networks.json"),
    DATABASE_URL: database.url,
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: relayerKey,
    METERLOCK_DEPLOYER_KEY: deployerKey,
    METERLOCK_ALLOW_PRIVATE: "127.0.0.1/32",
  };
  const entries = NAMES.map((preset, i) => ({ preset, rpcUrl: `${nodes[i].url}/hunter2`, blockTimeMs: 200 }));
  writeFileSync(
    env.METERLOCK_CONFIG,
    JSON.stringify({ networks: entries, rosterFile: "member/roster.json" }),
    { mode: 0o640 },
  );
  [base, fuji] = networks().map((network, i) => new OutsideChain({ ...network, rpcUrl: anvils[i].url }, ""));
  for (const [i, chain] of [base, fuji].entries()) {
    const context = { rpc: anvils[i].rpc, network: chain.network, relayer: newAddress() };
    await chain.rpc("evm_setNextBlockTimestamp", Math.floor(Date.now() / 1000));
    await placeMulticall3(context);
    await placeUsdc(context);
    for (const key of [relayerKey, solverKey]) await giveGas(chain, privateKeyToAddress(key));
  }
  await startMember();
});
afterEach(() => nodes.forEach((node) => (node.fault = undefined)));
afterAll(async () => {
  await Promise.all(running.map((command) => command.signal("SIGKILL")));
  await closeOrigins();
  await Promise.all([database, ...(anvils ?? [])].map((part) => part?.stop()));
  sandbox?.remove();
});

const FIRST = [NAMES[0], "--owner", owner.address];

/** In this process, which spares each case a start. */
const attempt = ({ names = [NAMES[0]], variables = {}, ...flags }) =>
  runDeploy({ ...env, ...variables }, names, { owner: owner.address, ...flags });

test.each([
  ["no network", () => ({ names: [] }), /Name one or more networks .*: base-sepolia, avalanche-fuji/],
  ["a mistyped network", () => ({ names: [NAMES[0], "fuji"] }), /Name one or more networks/],
  [
    "anvil's first key",
    () => ({ variables: { METERLOCK_DEPLOYER_KEY: ANVIL_KEY } }),
    /METERLOCK_DEPLOYER_KEY .* test account/,
  ],
  ["the relayer's key", () => ({ variables: { METERLOCK_DEPLOYER_KEY: relayerKey } }), /given twice/],
  ["the relayer as owner", () => ({ owner: privateKeyToAddress(relayerKey) }), /is a relayer account/],
  ["no owner", () => ({ owner: undefined }), /Give --owner/],
  ["a mintable token with no name", () => ({ only: "mintable", symbol: "PTS" }), /needs --name/],
  ["a name for no token", () => ({ name: "Points" }), /go with --only mintable/],
  ["a test token", () => ({ only: "DevUsdc" }), /--only takes any of/],
  [
    "a fallback node of another chain",
    () => ({ variables: otherFile("a.json", { fallbackRpcUrls: [nodes[1].url] }) }),
    /RPC URL 2 of eip155:84532 serves chain 43113/,
  ],
  [
    "a token that is not there",
    () => ({ variables: otherFile("b.json", { tokens: fuji.network.tokens }) }),
    /USDC has no code/,
  ],
  [
    "swaps without a committee",
    () => ({ only: "swaps", variables: otherFile("c.json", {}, { rosterFile: undefined }) }),
    /no rosterFile/,
  ],
  [
    "swaps on Arbitrum",
    () => ({ only: "swaps", variables: otherFile("d.json", { family: "arbitrum" }) }),
    /does not serve Arbitrum/,
  ],
  ["a deployer with no gas", () => ({}), /The deployer 0x\w+ has 0 of gas on base-sepolia/],
])("it refuses %s, and sends nothing", async (_name, given, cause) => {
  await expect(attempt(given())).rejects.toThrow(cause);
  expect(await sentOn(base)).toBe(0);
});

test("it refuses a chain that is older than Cancun", async () => {
  const port = sandbox.sparePort();
  const flags = ["--host=127.0.0.1", `--port=${port}`, "--chain-id=84532", "--hardfork=shanghai", "--quiet"];
  const anvil = startCommand(foundryBinary("anvil"), flags, {});
  onTestFinished(() => anvil.signal("SIGKILL"));
  await anvil.waitUntil(() => rpcClient(`http://127.0.0.1:${port}`)("eth_chainId"));
  const variables = otherFile("old.json", { rpcUrl: `http://127.0.0.1:${port}` });
  await expect(attempt({ variables })).rejects.toThrow("does not run the Cancun opcodes");
});

test("killed before and after a broadcast, and with one that is stuck, it sends each step once", async () => {
  await giveGas(base, deployer.address);
  // A wrong owner can be corrected until a transaction names it.
  await deployUntil(nodes[0], broadcastOf(0), { passes: true }, [NAMES[0], "--owner", newAddress()]);
  await deployUntil(nodes[0], broadcastOf(1), { passes: false }, FIRST);
  await deployUntil(nodes[0], broadcastOf(8), { passes: true }, [NAMES[0]]);
  await deployUntil(nodes[0], broadcastOf(CREATIONS + 3), { passes: true }, FIRST);
  await expect(attempt({ variables: { METERLOCK_DEPLOYER_KEY: generatePrivateKey() } })).rejects.toThrow(
    `${deployer.address} made the router on base-sepolia and has not handed it over`,
  );
  await expect(attempt({ owner: newAddress() })).rejects.toThrow(`has ${owner.address} as the owner`);

  let stuck;
  nodes[0].fault = (request, response) =>
    broadcastOf(CREATIONS + 4)(request) &&
    request.params[0] === (stuck ??= request.params[0]) &&
    response.end('{"result":"0x"}');
  const { contracts, ownerCalls, output } = await deploy([NAMES[0]]);
  expect([Object.keys(contracts?.[NAMES[0]] ?? {}), ownerCalls], output).toEqual([
    ["permitCollector", "blocklockSender", "randomnessSender", "router", "bridge"],
    [],
  ]);
  // The bridge's exemption, this chain as a destination, and four changes of role.
  expect([await sentOn(base), stuck]).toEqual([CREATIONS + 6, expect.stringMatching(/^0x/)]);

  const { router, blocklockSender } = contracts[NAMES[0]];
  const rolesOf = ({ address }) =>
    Promise.all(ROLES.map((role) => read(base, "Router", router, "hasRole", role, address)));
  expect([await rolesOf(owner), await rolesOf(deployer)]).toEqual([
    [true, true],
    [false, false],
  ]);
  expect(await read(base, "BlocklockSender", blocklockSender, "owner")).toBe(owner.address);
  expect(await read(base, "Router", router, "getAllowedDstChainId", 43113)).toBe(false);
  expect(networks()[0].contracts.router).toBeUndefined();
});

test.each(["swap validator", "RandomnessSender"])(
  "it does not hand out a contract whose %s has another committee's key",
  async (name) => {
    const journal = `${env.METERLOCK_CONFIG}.deploy/journal.json`;
    const kept = readFileSync(journal, "utf8");
    onTestFinished(() => writeFileSync(journal, kept));
    writeFileSync(journal, kept.replace(new RegExp(`("${name} for [^"]*key )\\w+`), "$10xother"));
    await expect(attempt({})).rejects.toThrow(new RegExp(`was made with "${name} for .*key 0xother"`));
  },
);

test("without its journal it does not deploy again, and two runs do not overlap", async () => {
  const journal = `${env.METERLOCK_CONFIG}.deploy/journal.json`;
  renameSync(journal, `${journal}.aside`);
  const [arrived, released] = [gate(), gate()];
  nodes[0].fault = () => (arrived.open(), released.opened);
  const first = deploy(FIRST);
  await arrived.opened;
  await expect(attempt({})).rejects.toThrow("is deploying from this file already");
  released.open();
  expect((await first).output).toContain("so the contracts may be there already");
  renameSync(`${journal}.aside`, journal);
  expect(await sentOn(base)).toBe(CREATIONS + 6);
});

test("a second chain is added, though its key is used half-way, and the owner is told what the first still needs", async () => {
  await giveGas(fuji, deployer.address);
  const afterExecutor = ({ method, params }) =>
    method === "eth_estimateGas" && params[0].data.startsWith(readArtifact("SwapBook").bytecode);
  await deployUntil(nodes[1], afterExecutor, { passes: false }, [NAMES[1], "--owner", owner.address]);
  await fuji.transact(newAddress(), "0x", deployer);

  const { contracts, ownerCalls, output } = await deploy([...NAMES, "--write"]);
  expect(
    ownerCalls?.map(({ network, call }) => `${network} ${call.split("(")[0]}`),
    output,
  ).toEqual([
    "base-sepolia permitDestinationChainId",
    "base-sepolia setTokenParity",
    "base-sepolia setTokenMapping",
  ]);
  for (const { to, data } of ownerCalls) await base.transact(to, data, owner);
  expect(networks().map((network) => network.contracts)).toMatchObject(NAMES.map((name) => contracts[name]));
  expect(statSync(env.METERLOCK_CONFIG).mode & 0o777).toBe(0o640);

  const { router } = contracts[NAMES[1]];
  const { abi } = readArtifact("SwapBook");
  const executor = await fuji.client.readContract({ abi, address: router, functionName: "hookExecutor" });
  expect(getAddress(await read(fuji, "HookExecutor", executor, "ROUTER"))).toBe(router);

  const before = [await sentOn(base), await sentOn(fuji)];
  expect(await deploy([...NAMES, "--write"])).toMatchObject({ contracts, ownerCalls: [] });
  expect([await sentOn(base), await sentOn(fuji)]).toEqual(before);
});

test("the registries are deployed when asked for, and again if the chain loses them; Permit2 is named if found", async () => {
  await base.rpc("anvil_setCode", PERMIT2, "0x00");
  const snapshot = await base.rpc("evm_snapshot");
  const { contracts } = await deploy([NAMES[0], "--only", "agents"]);
  const { agentRegistry, reputationRegistry, permit2 } = contracts[NAMES[0]];
  await base.rpc("evm_revert", snapshot);
  expect([permit2, await base.client.getCode({ address: agentRegistry })]).toEqual([PERMIT2, undefined]);

  expect((await deploy([NAMES[0], "--only", "agents", "--write"])).contracts).toEqual(contracts);
  expect(await read(base, "ReputationRegistry", reputationRegistry, "getIdentityRegistry")).toBe(
    agentRegistry,
  );
});

/** Until here the committee has had only its usual four keys. */
const MORE_KEYS = ["confidential", "callback", "message"];
const TOKENS = [
  NAMES[0],
  "--owner",
  owner.address,
  "--only",
  "confidential,mintable",
  "--name=Points",
  "--symbol=PTS",
];

test("both confidential tokens are deployed when asked for, once, under one AccessManager", async () => {
  await giveGas(base, deployer.address);
  const before = await sentOn(base);
  await expect(attempt({ only: "confidential,messages" })).rejects.toThrow(
    'Add ["confidential","callback","message"] to moreKeys',
  );
  await startMember(MORE_KEYS);
  await deployUntil(nodes[0], broadcastOf(before + 2), { passes: true }, TOKENS);
  const { contracts, output } = await deploy(TOKENS);
  expect((await deploy(TOKENS)).contracts, output).toEqual(contracts);
  // The AccessManager, the validator and the two tokens.
  expect(await sentOn(base)).toBe(before + 4);

  const { tokenAccessManager, confidentialToken, mintableConfidentialToken } = contracts[NAMES[0]];
  for (const token of [confidentialToken, mintableConfidentialToken])
    expect(await read(base, "ConfidentialWrapper", token, "authority")).toBe(tokenAccessManager);
  const isAdmin = async ({ address }) =>
    (await read(base, "TokenAccessManager", tokenAccessManager, "hasRole", 0n, address))[0];
  expect([await isAdmin(owner), await isAdmin(deployer)]).toEqual([true, false]);
});

describe("production mode on the result", () => {
  const solver = privateKeyToAddress(solverKey);
  let url, contracts, wallet, instance, roles, connections;

  beforeAll(async () => {
    // These do nothing after the tests above, and let this part run alone.
    for (const chain of [base, fuji]) await giveGas(chain, deployer.address);
    await deploy([...NAMES, "--owner", owner.address, "--write"]);
    await startMember(MORE_KEYS);
    const messages = [...NAMES, "--only", "messages", "--write"];
    const { ownerCalls } = await deploy(messages);
    for (const { network, to, data } of ownerCalls)
      await [base, fuji][NAMES.indexOf(network)].transact(to, data, owner);
    connections = [ownerCalls, (await deploy(messages)).ownerCalls];
    await deploy([...TOKENS, "--write"]);

    for (const chain of [base, fuji]) await chain.fund(solver, "10");
    await startMember(MORE_KEYS);
    url = `http://localhost:${env.PORT}`;
    const terms = { METERLOCK_SOLVER_MIN_FEE: "0.00001", METERLOCK_SOLVER_BATCH: "0" };
    roles = [start(["serve", "--no-pages"])];
    await roles[0].waitUntil(async () => (await fetch(`${url}/health`)).ok);
    roles.push(start(["solver"], { METERLOCK_SOLVER_KEY: solverKey, ...terms }));
    await roles[1].waitUntil(() => roles[1].output().includes("the solver is running"));

    const account = newWallet();
    await giveGas(base, account.address);
    const transport = http(base.network.rpcUrl);
    wallet = createWalletClient({ account, chain: { id: 84532 }, transport, pollingInterval: 100 });
    [instance, { contracts }] = [{ url, network: NAMES[0] }, networks()[0]];
  });

  test("a permit on one chain pays a seller on the other, and the solver is repaid", async () => {
    const [api, buyer] = [await listApi(url, base), await fuji.newPayer()];
    const { bridge, permitCollector } = networks()[1].contracts;
    const wants = { "x-preferred-network": NAMES[1], "x-preferred-token": fuji.usdc };
    const accept = await eventually(async () => {
      const found = (await askOffer(`${api.url}/paid`, wants)).accepts.find(({ payTo }) => payTo === bridge);
      expect(found, roles.map((role) => role.output()).join("")).toBeDefined();
      return found;
    });
    const extra = { ...accept.extra, signatureType: "permit", facilitatorAddress: permitCollector };
    const { headers } = await signAccept(fuji, buyer, { ...accept, extra }, `${api.url}/paid`);
    const answer = await send(`${api.url}/paid`, { headers: { ...wants, ...headers } });
    expect(answer.text, roles.map((role) => role.output()).join("")).toBe(GOODS);
    expect([await api.earned(), await fuji.balanceOf(buyer.address)]).toEqual([
      10_000n,
      1_000_000n - 10_100n,
    ]);
    await expect.poll(() => fuji.balanceOf(solver)).toBe(10_010_100n);
  });

  test("the wrapper pays for a call, and only the owner mints the mintable token", async () => {
    const [network] = networks();
    await base.fund(wallet.account.address, "1");
    await confidential.wrap(wallet, { token: contracts.confidentialToken, amount: 10_000n });
    const api = await listApi(url, base, undefined, { token: "cUSDC" });
    const terms = { ...api.terms, network: { ...network, tokens: [network.confidentialToken] } };
    const { headers } = await signPayment(wallet.account, terms);
    expect((await send(`${api.url}/paid`, { headers })).text).toBe(GOODS);

    const minting = { token: contracts.mintableConfidentialToken, amount: 7n };
    await expect(confidential.mint(wallet, minting)).rejects.toThrow("AccessManager does not allow");
    await giveGas(base, owner.address);
    const owners = createWalletClient({
      account: owner,
      chain: wallet.chain,
      transport: http(base.network.rpcUrl),
      pollingInterval: 100,
    });
    await confidential.mint(owners, minting);
    await confidential.burn(owners, { ...minting, amount: 2n });
    expect(await read(base, "MintableConfidentialToken", minting.token, "totalSupply")).toBe(5n);
  });

  test("a random value is delivered, and verifies", async () => {
    const { requestId } = await requestRandomness(wallet, { sender: contracts.randomnessSender });
    const proof = await waitForRandomness(wallet, contracts.randomnessSender, requestId);
    expect(verifyRandomness(await getRandomnessKey(instance), proof)).toBe(true);
  });

  test("a sealed value opens", async () => {
    const lock = await getLock(instance, (await base.client.getBlockNumber()) + 1000n);
    const [sender, message] = [contracts.blocklockSender, new TextEncoder().encode("42")];
    const { requestId } = await requestBlocklock(wallet, { sender, lock, message });
    await base.rpc("anvil_mine", toHex(1000), "0x0");
    expect(await eventually(() => decryptWithId(wallet, sender, requestId))).toEqual(message);
  });

  test("a message arrives once the owner has connected the proxies and registered its sender", async () => {
    expect(connections.map((calls) => calls.map(({ network }) => network))).toEqual([NAMES, []]);
    const [sender, receiver] = await Promise.all(
      [base, fuji].map(async (chain, i) =>
        (await User.create(chain.client)).deploy(
          readArtifact("ScriptedPeer"),
          networks()[i].contracts.messageProxy,
        ),
      ),
    );
    const proxy = new Contract(contracts.messageProxy, readArtifact("MessageProxy").abi, sender.user);
    await base.transact(
      proxy.address,
      proxy.encode("registerExtraContract", NAMES[1], sender.address),
      owner,
    );
    await proxy.send("deposit", [sender.address], { value: parseEther("1") });
    await sender.send("sendNumbers", [43113n, keccak256(toHex(NAMES[1])), receiver.address, 0n, 2n]);
    await eventually(async () => expect(await receiver.read("count")).toBe(2n));
  });

  test.each(["doctor", "audit"])("%s passes", async (name) => {
    const command = start([name]);
    expect(await command.exited, command.output()).toBe(0);
  });
});
