import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { createPublicClient, encodeFunctionData, erc20Abi, http, keccak256, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { killProcesses } from "@/e2e/harness/command";
import { createSandbox } from "@/e2e/harness/sandbox";
import { buildContracts } from "@/lib/cli/bootstrap/build.mjs";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { PLANNED_RESTART } from "@/lib/cli/processes/keep-running";
import { recordedPid } from "@/lib/cli/processes/records";
import { getBlock, rpcClient } from "./anvil";
import { chainFiles, startChain } from "./chain";
import { RECENT_BLOCKS } from "./checkpoint";

const relayer = privateKeyToAccount(generatePrivateKey());
const payer = privateKeyToAccount(generatePrivateKey());
const seller = privateKeyToAccount(generatePrivateKey());
let sandbox, network, usdc, files, rpc, client, chain, stored;

beforeAll(buildContracts);
beforeEach(async () => {
  sandbox = await createSandbox({ METERLOCK_BLOCK_TIME: "0.1" });
  [, network] = sandbox.config.networks;
  [usdc] = network.tokens;
  files = chainFiles(sandbox.dataDir, network.chainId);
  rpc = rpcClient(network.rpcUrl);
  client = createPublicClient({ transport: http(network.rpcUrl), pollingInterval: 50, cacheTime: 0 });
  stored = [];
  await start();
});
afterEach(async () => {
  await chain.stop();
  sandbox.remove();
});

async function start(restartAfterBlocks?) {
  const storedTransactions = async (_network, _relayer, fromNonce) => stored.slice(fromNonce);
  chain = await startChain(
    { dataDir: sandbox.dataDir, network, relayer: relayer.address, storedTransactions },
    restartAfterBlocks,
  );
}

async function crash() {
  await killProcesses([recordedPid(sandbox.dataDir, `chain-${network.chainId}`)]);
  await chain.exited;
}

function signCall(sender, nonce, functionName, args) {
  const data = encodeFunctionData({ abi: readArtifact("DevUsdc").abi, functionName, args });
  const fees = { gas: 200_000n, maxFeePerGas: 10n ** 10n, maxPriorityFeePerGas: 1n };
  return sender.signTransaction({ chainId: network.chainId, to: usdc.address, nonce, data, ...fees });
}

async function signPayment(sender, nonce, validBefore) {
  const fields = {
    from: "address",
    to: "address",
    value: "uint256",
    validAfter: "uint256",
    validBefore: "uint256",
    nonce: "bytes32",
  };
  const message = {
    from: payer.address,
    to: seller.address,
    value: 7n,
    validAfter: 0n,
    validBefore: BigInt(validBefore),
    nonce: generatePrivateKey(),
  };
  const signature = await payer.signTypedData({
    domain: { ...usdc.domain, chainId: network.chainId, verifyingContract: usdc.address },
    types: { TransferWithAuthorization: Object.entries(fields).map(([name, type]) => ({ name, type })) },
    primaryType: "TransferWithAuthorization",
    message,
  });
  return signCall(sender, nonce, "transferWithAuthorization", [...Object.values(message), signature]);
}

async function mine(raw) {
  const hash = await rpc("eth_sendRawTransaction", await raw);
  await expect.poll(() => readFileSync(files.journal, "utf8")).toContain(hash);
  return client.getTransactionReceipt({ hash });
}

const now = () => Math.floor(Date.now() / 1000);
const mint = (nonce) => signCall(relayer, nonce, "mint", [payer.address, 100n]);
const balanceOf = ({ address }) =>
  client.readContract({ address: usdc.address, abi: erc20Abi, functionName: "balanceOf", args: [address] });

test("has the chain's own USDC and Multicall3", async () => {
  const contracts = ["name", "decimals"].map((functionName) => ({
    address: usdc.address,
    abi: erc20Abi,
    functionName,
  }));
  const answers = await client.multicall({
    contracts,
    allowFailure: false,
    multicallAddress: network.contracts.multicall3,
  });
  expect(answers).toEqual(["USD Coin", 6]);
});

test("after a crash, an expired payment is back with the same receipt and block hash", async () => {
  const minted = await mine(mint(0));
  const validBefore = now() + 5;
  const paid = await mine(signPayment(relayer, 1, validBefore));
  expect(paid.status).toBe("success");
  await expect.poll(() => readFileSync(files.journal, "utf8")).toContain(`"parentHash":"${paid.blockHash}"`);
  const emptyBlock = await getBlock(rpc, Number(paid.blockNumber) + 1);
  await crash();
  appendFileSync(files.journal, '{"block":{"number":"0x');
  await expect.poll(now).toBeGreaterThan(validBefore);

  await start();
  expect(await client.getTransactionReceipt({ hash: paid.transactionHash })).toEqual(paid);
  expect(await client.getLogs({ fromBlock: 0n })).toEqual([...minted.logs, ...paid.logs]);
  expect((await getBlock(rpc, Number(emptyBlock.number))).hash).toBe(emptyBlock.hash);
  expect(await balanceOf(seller)).toBe(7n);
});

test("what the relayer stored hours ago is mined at its own time, before the clock catches up", async () => {
  await crash();
  for (const file of Object.values(files)) rmSync(file);
  const then = now() - 5 * 3600;
  const raws = [await mint(0), await signPayment(relayer, 1, then + 60)];
  stored = raws.map((raw) => ({ raw, signedAt: new Date(then * 1000) }));

  const before = now();
  await start();
  expect((await client.getTransactionReceipt({ hash: keccak256(raws[1]) })).status).toBe("success");
  const { number } = await client.getBlock();
  await expect.poll(() => client.getBlockNumber()).toBeGreaterThan(number + 20n);
  const time = Number((await client.getBlock()).timestamp);
  expect(time).toBeGreaterThan(before);
  expect(time).toBeLessThanOrEqual(now() + 1);
});

test("a transaction paid for with gas from anvil_setBalance survives a crash", async () => {
  await mine(mint(0));
  await rpc("anvil_setBalance", payer.address, toHex(10n ** 18n));
  await mine(signCall(payer, 0, "transfer", [seller.address, 3n]));
  await crash();
  await start();
  expect(await balanceOf(seller)).toBe(3n);
});

test("a transaction that a reorg removed stays removed", async () => {
  await mine(mint(0));
  const snapshot = await rpc("evm_snapshot");
  const { transactionHash } = await mine(mint(1));
  await rpc("evm_revert", snapshot);
  await expect.poll(() => readFileSync(files.journal, "utf8")).not.toContain(transactionHash);
  await crash();
  await start();
  expect(await balanceOf(payer)).toBe(100n);
});

test("a long run restarts without its old empty blocks, and keeps its old logs", async () => {
  await chain.stop();
  await start(2 * RECENT_BLOCKS);
  const minted = await mine(mint(0));
  await rpc("anvil_mine", toHex(2 * RECENT_BLOCKS), "0x0");
  expect(await chain.exited).toBe(PLANNED_RESTART);

  await start();
  expect(JSON.parse(readFileSync(files.checkpoint, "utf8")).blocks).toHaveLength(RECENT_BLOCKS + 1);
  expect(await client.getBlockNumber()).toBeGreaterThan(2 * RECENT_BLOCKS);
  expect(await client.getTransactionReceipt({ hash: minted.transactionHash })).toEqual(minted);
  expect(await client.getLogs({ fromBlock: 0n })).toEqual(minted.logs);
});
