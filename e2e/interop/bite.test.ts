import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BITE } from "@skalenetwork/bite";
import { JsonRpcProvider, Transaction, Wallet } from "ethers";
import {
  createWalletClient,
  defineChain,
  encodeFunctionData,
  erc20Abi,
  http,
  keccak256,
  publicActions,
  toHex,
} from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { wrapFetchWithPayment } from "x402-fetch";
import { localPorts } from "@/lib/core/config/local";
import { writePrivateJson } from "@/lib/core/config/write-file";
import { BITE_ADDRESS, decodeEnvelope, encodeEnvelope } from "@/lib/protocol/bite/envelope";
import { orderCommitment } from "@/lib/protocol/bite/order";
import { Chain } from "../harness/chain";
import { meterlock } from "../harness/command";
import { listApi } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { officialFetch } from "../harness/official-client";
import { GOODS } from "../harness/origin";
import { decodeHeader, newAddress, newWallet } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const CHAIN_ID = 324705682;
const stack = useStack({
  env: { METERLOCK_COMMITTEE: "on", METERLOCK_BITE: "on", METERLOCK_SOLVER: "off" },
});
const key = generatePrivateKey();
const payer = privateKeyToAccount(key);
let chain, url, bite, members;

beforeAll(async () => {
  const { networks, rosterFile } = stack.instance.config;
  chain = new Chain(networks[2], stack.url);
  url = chain.network.rpcUrl;
  bite = new BITE(url);
  members = JSON.parse(readFileSync(rosterFile, "utf8")).members;
  await chain.fund(payer.address, "10");
});

const memberFile = (n, name) => join(stack.instance.dataDir, `committee/member-${n}`, name);
const ask = async (method, ...params) =>
  (await send(url, { json: { jsonrpc: "2.0", id: 1, method, params } })).json;
const refusal = async (method, ...params) => (await ask(method, ...params)).error?.message;
const receiptOf = (hash) =>
  eventually(
    async () => (await chain.rpc("eth_getTransactionReceipt", hash)) ?? Promise.reject(new Error(hash)),
  );
const nextNonce = () => chain.client.getTransactionCount({ address: payer.address, blockTag: "pending" });
const transfer = (to, amount = 1n) => ({
  to: chain.usdc.toLowerCase(),
  data: encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [to, amount] }),
});
const encrypt = async (call, committees?) =>
  (await BITE.encryptTransactionWithCommitteeInfo(call, committees ?? (await bite.getCommitteesInfo()))).data;
const sharesOf = (block, index, keyEpoch, peers = members) =>
  Promise.all(
    peers.map(
      async (peer) =>
        (await send(`${peer.url}/decrypt`, { json: { chainId: CHAIN_ID, block, index, keyEpoch } })).status,
    ),
  );

async function sign(fields, account = payer) {
  const terms = { chainId: CHAIN_ID, gas: 300_000n, maxFeePerGas: 3_000_000_000n, maxPriorityFeePerGas: 1n };
  return account.signTransaction({ ...terms, to: BITE_ADDRESS, nonce: await nextNonce(), ...fields });
}

const submit = async (fields) => chain.rpc("eth_sendRawTransaction", await sign(fields));

async function expectRevealed(hash, call, recipient, amount) {
  expect(await bite.getDecryptedTransactionData(hash)).toEqual(call);
  expect(await chain.balanceOf(recipient)).toBe(amount);
}

async function transferWithEthers() {
  const provider = new JsonRpcProvider(url, undefined, { pollingInterval: 100, cacheTimeout: -1 });
  onTestFinished(() => provider.destroy());
  const recipient = newAddress();
  const call = transfer(recipient, 250n);
  const sent = await new Wallet(key, provider).sendTransaction(await bite.encryptTransaction(call));
  expect(await sent.wait()).toMatchObject({
    status: 1,
    hash: sent.hash,
    logs: [{ transactionHash: sent.hash }],
  });
  await expectRevealed(sent.hash, call, recipient, 250n);
}

async function transferWithViem() {
  const network = defineChain({ id: CHAIN_ID, rpcUrls: { default: { http: [url] } } });
  const wallet = createWalletClient({ account: payer, chain: network, transport: http() });
  const recipient = newAddress();
  const call = transfer(recipient, 70n);
  const hash = await wallet.sendTransaction(await bite.encryptTransaction(call));
  expect(await chain.client.waitForTransactionReceipt({ hash })).toMatchObject({ status: "success" });
  await expectRevealed(hash, call, recipient, 70n);
}

/** Without its settings a member cannot start, so the supervisor cannot bring it back. */
async function kill(n) {
  renameSync(memberFile(n, "member.json"), memberFile(n, "member.off"));
  await stack.instance.killChild(`member-${n}`);
}

async function rotate(step) {
  const command = meterlock(["committee", "rotate", step], stack.instance.env);
  return [await command.exited, command.output()];
}

/** Pays a new route, and checks the settlement as the relayer signed it and as the committee opened it. */
async function paySettledEncrypted(paidFetch, route = {}) {
  const endpoints = [{ method: "ANY", path: "/paid", usdPrice: "0.01", ...route }];
  const api = await listApi(stack.url, chain, undefined, { endpoints });
  const response = await paidFetch(`${api.url}/paid`, {});
  expect(await response.text()).toBe(GOODS);
  expect(await api.earned()).toBe(10_000n);

  const { transaction: hash } = decodeHeader(
    response.headers.get("payment-response") ?? response.headers.get("x-payment-response"),
  );
  const [{ raw }] = await stack.sql("select raw from relayer_attempts where hash = $1", hash);
  expect([keccak256(raw), (await receiptOf(hash)).to]).toEqual([hash, BITE_ADDRESS.toLowerCase()]);
  const opened = JSON.stringify(await bite.getDecryptedTransactionData(hash));
  for (const address of [payer.address, api.payTo, chain.usdc]) {
    expect(raw).not.toContain(address.slice(2).toLowerCase());
    expect(opened).toContain(address.slice(2).toLowerCase());
  }
  return decodeEnvelope(Transaction.from(raw).data);
}

test("SKALE's client sends an encrypted transfer with ethers and with viem, and reads it back", async () => {
  expect(await bite.getCommitteesInfo()).toMatchObject([{ epochId: 1 }]);
  await transferWithEthers();
  await transferWithViem();
});

test.each([
  ["eip1559", {}],
  [
    "legacy",
    { type: "legacy", gasPrice: 3_000_000_000n, maxFeePerGas: undefined, maxPriorityFeePerGas: undefined },
  ],
])("every view of an encrypted %s transaction shows what was sent", async (_, terms) => {
  const filter = await chain.rpc("eth_newFilter", { address: chain.usdc });
  const data = await encrypt(transfer(newAddress()));
  const raw = await sign({ data, ...terms });
  const hash = await chain.rpc("eth_sendRawTransaction", raw);
  expect(hash).toBe(keccak256(raw));

  const { blockNumber, blockHash, transactionIndex, ...receipt } = await receiptOf(hash);
  const logs = [{ transactionHash: hash, address: chain.usdc.toLowerCase() }];
  const shown = {
    hash,
    input: data,
    to: BITE_ADDRESS.toLowerCase(),
    from: payer.address.toLowerCase(),
    blockHash,
  };
  expect(receipt).toMatchObject({
    status: "0x1",
    transactionHash: hash,
    to: shown.to,
    from: shown.from,
    logs,
  });
  expect(await chain.rpc("eth_getTransactionByHash", hash)).toMatchObject(shown);
  expect(await chain.rpc("eth_getTransactionByBlockHashAndIndex", blockHash, transactionIndex)).toMatchObject(
    shown,
  );
  expect((await chain.rpc("eth_getBlockByNumber", blockNumber, true)).transactions).toMatchObject([shown]);
  expect((await chain.rpc("eth_getBlockByHash", blockHash, false)).transactions).toEqual([hash]);
  expect(await chain.rpc("eth_getBlockReceipts", blockNumber)).toMatchObject([
    { transactionHash: hash, logs },
  ]);
  expect(await chain.rpc("eth_getLogs", { blockHash })).toMatchObject(logs);
  await expect.poll(() => chain.rpc("eth_getFilterChanges", filter)).toMatchObject(logs);
  expect(await chain.rpc("meterlock_getOrder", blockNumber)).toEqual({
    blockNumber,
    commitment: orderCommitment(CHAIN_ID, Number(blockNumber), [hash]),
    transactions: [raw],
  });
  // ethers computes the hash again from the fields and the signature.
  const provider = new JsonRpcProvider(url);
  onTestFinished(() => provider.destroy());
  expect(Transaction.from(await provider.getTransaction(hash)).serialized).toBe(raw);
});

test("no member gives a share before the order is fixed", async () => {
  const nonce = await nextNonce();
  const early = await submit({ data: await encrypt(transfer(newAddress())), nonce: nonce + 1 });
  const first = Number(await chain.client.getBlockNumber());
  await chain.passBlocks(2n);
  for (const block of [first + 1, first + 2, first + 1000])
    expect(await sharesOf(block, 0, 1)).toEqual(Array(5).fill(425));
  expect(await chain.rpc("eth_getTransactionByHash", early)).toMatchObject({
    hash: early,
    blockNumber: null,
  });
  expect(await refusal("bite_getDecryptedTransactionData", early)).toMatch(/has not been mined yet/);

  const plain = await submit({ ...transfer(newAddress()), nonce });
  const { blockNumber } = await receiptOf(early);
  expect((await chain.rpc("eth_getBlockByNumber", blockNumber, false)).transactions).toEqual([plain, early]);
  expect(await sharesOf(Number(blockNumber), 0, 1)).toEqual(Array(5).fill(422));
  expect(await sharesOf(Number(blockNumber), 1, 1)).toEqual(Array(5).fill(200));
  expect(await refusal("bite_getDecryptedTransactionData", plain)).toMatch(/is not encrypted/);
});

test("the gateway takes batches from any origin, and none of anvil's own methods", async () => {
  const closed = [
    ["anvil_setBalance", payer.address, "0x0"],
    ["hardhat_setBalance", payer.address, "0x0"],
    ["anvil_impersonateAccount", payer.address],
    ["evm_mine"],
    ["eth_sendTransaction", { from: payer.address, ...transfer(newAddress()) }],
    ["eth_sendUnsignedTransaction", { from: payer.address, ...transfer(newAddress()) }],
    ["eth_sign", payer.address, "0x00"],
    ["txpool_content"],
    ["debug_traceCall", {}],
    ["constructor"],
  ];
  const json = [["eth_chainId"], ...closed].map(([method, ...params], id) => ({
    jsonrpc: "2.0",
    id,
    method,
    params,
  }));
  const response = await fetch(url, { method: "POST", body: JSON.stringify(json) });
  expect(response.headers.get("access-control-allow-origin")).toBe("*");
  expect(await response.json()).toMatchObject([
    { id: 0, result: toHex(CHAIN_ID) },
    ...closed.map((_, i) => ({ id: i + 1, error: { code: -32_601 } })),
  ]);
  expect((await fetch(url, { method: "OPTIONS" })).status).toBe(204);
  expect(await (await fetch(url, { method: "POST", body: "{" })).json()).toMatchObject({
    error: { code: -32_700 },
  });

  const metered = await createKey(stack.url);
  for (const target of [url, `http://127.0.0.1:${localPorts(stack.instance.config.port).biteNode}`])
    expect((await metered.call(target)).json.error).toBe("forbidden_target");
});

test("a transaction that a node would refuse is refused", async () => {
  const refused = async (...given) => refusal("eth_sendRawTransaction", await sign(...given));
  expect(await refused({ chainId: 84532 })).toMatch(/invalid chain id/);
  expect(await refused({ nonce: 0 })).toMatch(/nonce too low/);
  expect(await refused({ nonce: 0 }, newWallet())).toMatch(/insufficient funds/);
  expect(await refused({ gas: 21_000n, data: "0x01" })).toMatch(/intrinsic gas too low/);
  expect(await refused({ maxFeePerGas: 1n })).toMatch(/less than block base fee/);
  expect(
    await refusal("eth_sendRawTransaction", `${(await sign({})).slice(0, -64)}${"f".repeat(64)}`),
  ).toMatch(/invalid signature|failed to decode/);
  expect(await refusal("eth_sendRawTransaction", "0x02c0")).toMatch(/failed to decode/);
});

test("a bad ciphertext fails alone, with its reason, keeps its value and blocks no later nonce", async () => {
  const recipient = newAddress();
  const good = await encrypt(transfer(recipient, 5n));
  const { ciphertext } = decodeEnvelope(await encrypt(transfer(recipient, 1000n)));
  const flipped = (at) => encodeEnvelope(1, ciphertext.with(at, ciphertext.at(at) ^ 1));
  const cases = [
    ["0x1234", /not RLP\[epoch, ciphertext\]/, 422],
    [flipped(10), /U is invalid/, 422],
    [flipped(140), /proof W does not match/, 422],
    [encodeEnvelope(7, ciphertext), /encrypted for epoch 7, and the chain is in epoch 1/, 422],
    [flipped(-1), /does not open/, 200],
    [await bite.encryptMessage("0x1234"), /not RLP\[data, to\]/, 200],
  ];
  const hashes = [];
  for (const [data] of cases) hashes.push(await submit({ data, value: 1000n }));
  expect((await receiptOf(await submit({ data: good }))).status).toBe("0x1");

  for (const [i, [, reason, status]] of cases.entries()) {
    const receipt = await receiptOf(hashes[i]);
    expect(receipt).toMatchObject({ status: "0x0", logs: [], revertReason: expect.stringMatching(reason) });
    await expect(bite.getDecryptedTransactionData(hashes[i])).rejects.toThrow(reason);
    const place = [receipt.blockNumber, receipt.transactionIndex].map(Number);
    expect(await sharesOf(...place, 1, members.slice(0, 1))).toEqual([status]);
  }
  expect(await chain.balanceOf(recipient)).toBe(5n);
  expect(await chain.client.getBalance({ address: BITE_ADDRESS })).toBe(0n);
});

test("after a broken order the chain says why it waits, and goes on once the members forget that order", async () => {
  const pins = [1, 2, 3, 4, 5].map((n) => memberFile(n, `orders/${CHAIN_ID}.json`));
  // As if the members had opened an order for block 1, which was then mined empty.
  for (const pin of pins) writePrivateJson(pin, { version: 1, block: 1, hashes: [keccak256("0x01")] });
  const hash = await submit({ data: await encrypt(transfer(newAddress())) });
  await expect.poll(() => stack.instance.logs()).toMatch(/is waiting.* answers broken_order/);
  for (const pin of pins) rmSync(pin);
  expect((await receiptOf(hash)).status).toBe("0x1");
});

test("it is an ordinary x402 network, with no router", async () => {
  const { networks } = succeeded(await send(`${stack.url}/v1/networks`));
  const listed = networks.filter((network) => network.bite);
  expect(listed).toMatchObject([{ name: "skale-base-sepolia", tokens: [{ address: chain.usdc }] }]);
  expect(listed[0].contracts).not.toHaveProperty("router");
  for (const name of ["messageProxy", "noteBoard", "confidentialToken"])
    expect(await chain.rpc("eth_getCode", listed[0].contracts[name], "latest"), name).not.toBe("0x");

  const api = await listApi(stack.url, chain);
  const metered = await createKey(stack.url);
  await chain.fund(metered.address, "1");
  expect((await metered.call(`${api.url}/paid`)).status).toBe(200);
  await expect.poll(api.earned).toBe(10_000n);
});

test("the official x402 clients' settlements name neither payer nor payee until they are opened", async () => {
  const network = defineChain({ id: CHAIN_ID, rpcUrls: { default: { http: [url] } } });
  const wallet = createWalletClient({ account: payer, chain: network, transport: http() });
  await paySettledEncrypted(wrapFetchWithPayment(fetch, wallet.extend(publicActions)));
  await paySettledEncrypted(officialFetch(payer, chain));
  await paySettledEncrypted(officialFetch(payer, chain), { assetTransferMethod: "permit2" });

  const api = await listApi(stack.url, chain);
  const burst = Array.from({ length: 10 }, () => officialFetch(payer, chain)(`${api.url}/paid`));
  expect((await Promise.all(burst)).map(({ status }) => status)).toEqual(Array(10).fill(200));
  expect(await api.earned()).toBe(100_000n);
  const sent = await stack.sql(
    "select raw from relayer_attempts a join relayer_transactions t on t.id = a.transaction_id where network = $1",
    chain.network.id,
  );
  expect(new Set(sent.map(({ raw }) => Transaction.from(raw).to))).toEqual(new Set([BITE_ADDRESS]));
  await stack.expectAuditToPass();
}, 300_000);

test("during a rotation either key opens, and afterwards the old epoch is refused", async () => {
  expect(await rotate("finish")).toEqual([1, expect.stringContaining("No rotation has begun")]);
  const [old] = await bite.getCommitteesInfo();
  expect(await rotate("begin")).toEqual([0, expect.stringContaining("Epochs 1 and 2")]);
  const both = await bite.getCommitteesInfo();
  expect(both).toEqual([
    old,
    { epochId: 2, commonBLSPublicKey: expect.not.stringContaining(old.commonBLSPublicKey) },
  ]);
  await transferWithEthers();
  await transferWithViem();
  const [keyCount] = (await paySettledEncrypted(officialFetch(payer, chain))).ciphertext;
  expect(keyCount).toBe(2);
  const outcome = async (committees) =>
    receiptOf(await submit({ data: await encrypt(transfer(newAddress()), committees) }));
  for (const committee of both) expect((await outcome([committee])).status).toBe("0x1");

  expect((await rotate("finish"))[0]).toBe(0);
  expect(await bite.getCommitteesInfo()).toEqual([both[1]]);
  expect(await outcome([old])).toMatchObject({
    status: "0x0",
    revertReason: expect.stringContaining("encrypted for epoch 1, and the chain is in epoch 2"),
  });
  expect((await outcome(both)).status).toBe("0x1");
  await expect.poll(() => [1, 2, 3, 4, 5].filter((n) => existsSync(memberFile(n, "bite.json")))).toEqual([]);
});

test("a liar is named and a dead member passed over; with too few the order waits, and survives kill -9", async () => {
  const path = memberFile(2, "bite-2.json");
  const honest = readFileSync(path, "utf8");
  writeFileSync(path, honest.replace(/"share": "\w+"/, `"share": "${"07".repeat(32)}"`));
  await Promise.all([stack.instance.killChild("member-2"), kill(4)]);
  await eventually(() => send(`${members[1].url}/status`));
  writeFileSync(path, honest);
  const mined = await receiptOf(await submit({ data: await encrypt(transfer(newAddress())) }));
  expect(mined.status).toBe("0x1");
  const admin = await stack.signInAsAdmin();
  await eventually(async () => {
    const view = succeeded(await admin.call("GET", "/v1/admin/committee"));
    expect(view.members.map(({ wrongShares }) => wrongShares > 0)).toEqual([
      false,
      true,
      false,
      false,
      false,
    ]);
  });
  expect(stack.instance.logs()).toContain(`${members[1].identity} signed a wrong decryption share`);

  await kill(5);
  const recipient = newAddress();
  const call = transfer(recipient, 9n);
  const raw = await sign({ data: await encrypt(call) });
  const hash = await chain.rpc("eth_sendRawTransaction", raw);
  const order = await eventually(async () => {
    const next = await chain.rpc("meterlock_getOrder", toHex((await chain.client.getBlockNumber()) + 1n));
    expect(next?.transactions).toEqual([raw]);
    return next;
  });
  await expect.poll(() => stack.instance.logs()).toMatch(/SKALE Base Sepolia is waiting.* it needs 3\.$/m);
  expect(await chain.rpc("eth_getTransactionReceipt", hash)).toBeNull();
  const replacement = {
    nonce: (await nextNonce()) - 1,
    maxFeePerGas: 9_000_000_000n,
    maxPriorityFeePerGas: 9n,
  };
  expect(await refusal("eth_sendRawTransaction", await sign(replacement))).toMatch(
    /has its place in the order/,
  );
  const decrypted = await bite.getDecryptedTransactionData(mined.transactionHash);

  await stack.instance.killAll();
  await stack.instance.restart();
  expect(await receiptOf(hash)).toMatchObject({ status: "0x1", blockNumber: order.blockNumber });
  await expectRevealed(hash, call, recipient, 9n);
  expect(await receiptOf(mined.transactionHash)).toEqual(mined);
  expect(await bite.getDecryptedTransactionData(mined.transactionHash)).toEqual(decrypted);

  // This time the first of them comes from the checkpoint, and the second from the journal.
  const receipts = [mined, await receiptOf(hash)];
  await stack.instance.killChild(`chain-${CHAIN_ID}`);
  for (const receipt of receipts) expect(await receiptOf(receipt.transactionHash)).toEqual(receipt);
  expect(await bite.getCommitteesInfo()).toMatchObject([{ epochId: 2 }]);
  await transferWithViem();
  await stack.expectAuditToPass();
}, 300_000);
