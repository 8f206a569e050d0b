import { randomBytes } from "node:crypto";
import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import {
  createWalletClient,
  encodeAbiParameters,
  encodeFunctionData,
  erc20Abi,
  http,
  keccak256,
  maxUint256,
  pad,
  parseEventLogs,
  parseGwei,
  toHex,
} from "viem";
import { beforeAll, expect, test, vi } from "vitest";
import { askMember } from "@/lib/core/committee/ask-member";
import { batchKey } from "@/lib/core/committee/confidential/messages";
import { decryptAs, identityKeyFrom, signAs } from "@/lib/core/committee/identity";
import { readIdentity } from "@/lib/core/committee/member/folder";
import { CALLBACK_GAS } from "@/lib/core/rails/evm/confidential/verify-confidential";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { encryptAmount } from "@/lib/protocol/confidential/amount";
import { openBalance, randomViewerKey } from "@/lib/protocol/confidential/viewer";
import { depositCallbackFees } from "@/lib/sdk/confidential";
import { decodeHeader, newAddress, signPayment } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

const WRAPPED = 1_000_000n;
let holders, token, place;

const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 200 });
const read = (functionName, ...args) =>
  stack.base.client.readContract({ address: token, abi, functionName, args });
const stateOf = (id, query = "") => send(`${stack.url}/v1/confidential/base-sepolia/requests/${id}${query}`);
const memberFile = (n, name = "") => join(stack.instance.dataDir, `committee/member-${n}`, name);
const members = () => JSON.parse(readFileSync(stack.instance.config.rosterFile, "utf8")).members;

/** Sends a call, and gives the id of the request that it queued. */
async function call(holder, functionName, ...args) {
  const { logs } = await stack.base.transact(
    token,
    encodeFunctionData({ abi, functionName, args }),
    holder.wallet,
  );
  return parseEventLogs({ abi, logs, eventName: "RequestQueued" })[0]?.args.id;
}

const encrypt = async (holder, value) =>
  encryptAmount(value, await read("committeeKey"), { ...place, sender: holder.address });
const pay = async (from, to, value) =>
  call(from, "encryptedTransfer", to.address, await encrypt(from, value));

/** `done`, or the failure. */
const outcomeOf = (id) =>
  eventually(async () => {
    const { status, failure } = succeeded(await stateOf(id));
    expect(status).not.toBe("pending");
    return failure ?? status;
  });

const balanceOf = async ({ address, viewer }) =>
  openBalance(await read("encryptedBalanceOf", address), viewer.privateKey, { ...place, holder: address });

async function expectBooksToBalance() {
  const balances = await Promise.all(holders.map(balanceOf));
  const supply = await read("totalSupply");
  expect(balances.reduce((sum, balance) => sum + balance)).toBe(supply);
  expect(await stack.base.balanceOf(token)).toBe(supply + (await read("totalRequestedMints")));
  return balances;
}

/** Without its settings a member cannot start, so the supervisor cannot bring it back. */
async function kill(...numbers) {
  for (const n of numbers) {
    renameSync(memberFile(n, "member.json"), memberFile(n, "member.off"));
    await stack.instance.killChild(`member-${n}`);
  }
}

async function revive(...numbers) {
  for (const n of numbers) renameSync(memberFile(n, "member.off"), memberFile(n, "member.json"));
  for (const n of numbers)
    await eventually(async () => expect(await askMember(members()[n - 1], "/status")).toBeDefined());
}

async function newHolder() {
  const wallet = await stack.base.newPayer("2");
  const holder = { wallet, address: wallet.address, viewer: randomViewerKey() };
  const approve = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [token, maxUint256] });
  await stack.base.transact(stack.base.usdc, approve, wallet);
  const { client } = stack.base;
  const serializedTransaction = await wallet.signTransaction({
    chainId: place.chainId,
    nonce: await client.getTransactionCount(wallet),
    gas: 100_000n,
    maxFeePerGas: 100_000_000_000n,
    maxPriorityFeePerGas: 1_000_000_000n,
    to: token,
    value: 100n * (await read("callbackFee")),
  });
  const hash = await client.sendRawTransaction({ serializedTransaction });
  await client.waitForTransactionReceipt({ hash, checkReplacement: false });
  await call(holder, "setViewerPublicKey", holder.viewer.publicKey);
  expect(await outcomeOf(await call(holder, "depositFor", holder.address, WRAPPED))).toBe("done");
  return holder;
}

beforeAll(async () => {
  token = stack.base.network.contracts.confidentialToken;
  place = { chainId: stack.base.network.chainId, token };
  holders = await Promise.all([1, 2, 3, 4].map(newHolder));
});

test("concurrent transfers to one recipient all end, bad ones alone, and balances sum to the supply", async () => {
  const [hot, ...senders] = holders;
  const outcomes = await Promise.all(
    senders.map(async (sender) => {
      const ids = [
        await pay(sender, hot, 612_347n),
        await pay(sender, hot, 612_347n),
        await call(sender, "encryptedTransfer", hot.address, await encrypt(hot, 1n)),
        await call(sender, "encryptedTransfer", hot.address, toHex(randomBytes(160))),
        await pay(sender, sender, 387_653n),
        await call(sender, "transfer", hot.address, 10n),
      ];
      return Promise.all(ids.map(outcomeOf));
    }),
  );
  for (const each of outcomes)
    expect(each).toEqual([
      "done",
      "insufficient_balance",
      "malformed_amount",
      "malformed_amount",
      "done",
      "done",
    ]);
  expect(await expectBooksToBalance()).toEqual([2_837_071n, 387_643n, 387_643n, 387_643n]);

  const memberLogs = [1, 2, 3, 4, 5].map((n) =>
    readFileSync(join(stack.instance.dataDir, `logs/member-${n}.log`), "utf8"),
  );
  expect(stack.instance.logs() + memberLogs.join()).not.toMatch(/\b(612347|387643|2837071)\b/);
});

test("a new viewer reads the balance, a spender's amount stays within its allowance, and a withdrawal pays out", async () => {
  const [, owner, spender] = holders;
  const [before, old, payee] = [await balanceOf(owner), owner.viewer, newAddress()];
  owner.viewer = randomViewerKey();
  await call(owner, "setViewerPublicKey", owner.viewer.publicKey);
  const spend = async (value) => {
    await call(owner, "approve", spender.address, 500n);
    return call(
      spender,
      "encryptedTransferFrom",
      owner.address,
      spender.address,
      await encrypt(spender, value),
    );
  };
  const ids = [await spend(501n), await spend(300n), await call(owner, "withdrawTo", payee, 40n)];
  expect(await Promise.all(ids.map(outcomeOf))).toEqual(["allowance_exceeded", "done", "done"]);

  expect(await read("allowance", owner.address, spender.address)).toBe(0n);
  expect([await balanceOf(owner), await stack.base.balanceOf(payee)]).toEqual([before - 340n, 40n]);
  await expect(balanceOf({ ...owner, viewer: old })).rejects.toThrow("does not open");
  expect(succeeded(await stateOf(ids[0]))).toMatchObject({
    kind: "encrypted",
    from: owner.address,
    value: null,
    status: "failed",
    reason: expect.stringContaining("allowance"),
  });
  await expectBooksToBalance();
});

test("the route says what it does not know", async () => {
  const asked = [
    ["0"],
    ["x"],
    ["99999"],
    ["1", `?token=${newAddress()}`],
    ["1", "?token=x"],
    ["1", `?token=${token}`],
  ];
  const answers = await Promise.all(asked.map(([id, query]) => stateOf(id, query)));
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404, 400, 200]);
});

test("with too few members requests wait, shares go to members only, and a released deposit is never minted", async () => {
  const [alice, bob] = holders;
  const before = await expectBooksToBalance();
  await kill(1, 2, 3);
  const ids = [await pay(alice, bob, 5n), await call(bob, "depositFor", bob.address, 70n)];

  const data = encodeFunctionData({ abi, functionName: "readBatch", args: [ids[1]] });
  const digest = keccak256((await stack.base.client.call({ to: token, data })).data);
  const batch = { ...place, lastId: String(ids[1]), digest };
  const giver = members()[4];
  const context = (named) => `secret shares 1 ${batchKey(named)} ${giver.identity}`;
  const ask = (key, named = batch, from = key.identity) =>
    askMember(giver, "/secrets", {
      batch: named,
      from,
      signature: signAs(key, "secret request", context(named)).signature,
    });
  const [peer, outsider] = [readIdentity(memberFile(4)), identityKeyFrom(randomBytes(32))];
  const { sealed } = await eventually(async () => {
    const { status, json } = await ask(peer);
    expect(status).toBe(200);
    return json;
  });
  expect(decryptAs(peer, sealed, context(batch)).toString()).toMatch(/^0x[0-9a-f]{128} /);
  expect((await ask(outsider)).status).toBe(401);
  expect((await ask(outsider, batch, peer.identity)).status).toBe(401);
  expect((await ask(peer, { ...batch, digest: pad("0x01") })).status).toBe(425);
  expect((await askMember(giver, "/sign", { ...batch, purpose: "confidential" })).status).toBe(400);
  expect((await askMember(giver, "/callback", batch)).json.error).toBe("too_few_peers");
  expect(succeeded(await stateOf(ids[0])).status).toBe("pending");

  const payee = newAddress();
  await call(bob, "releaseTo", payee, 70n);
  await revive(1);
  expect(await Promise.all(ids.map(outcomeOf))).toEqual(["done", "released"]);
  expect(await stack.base.balanceOf(payee)).toBe(70n);
  expect(await expectBooksToBalance()).toEqual([before[0] - 5n, before[1] + 5n, before[2], before[3]]);
  await revive(2, 3);
});

test("a killed worker takes up the queue where the chain has it", async () => {
  const [alice, bob] = holders;
  const before = await balanceOf(bob);
  const ids = [];
  for (const blocks of [2n, 4n]) {
    ids.push(await pay(alice, bob, 1n));
    await stack.base.passBlocks(blocks);
    await stack.instance.killChild("server");
    ids.push(await pay(alice, bob, 1n));
    await eventually(async () => succeeded(await stateOf(1)));
  }
  expect(await Promise.all(ids.map(outcomeOf))).toEqual(["done", "done", "done", "done"]);
  expect((await expectBooksToBalance())[1]).toBe(before + 4n);
});

// It moves the chain's clock, after which no new authorization is valid.
test("underpaid callbacks wait for a gas budget, and the relayer gets back what it advanced for a payment that expires", async () => {
  const [alice, bob] = holders;
  const { network } = stack.base;
  const before = await expectBooksToBalance();
  const [admin, api] = await Promise.all([stack.signInAsAdmin(), stack.listApi(undefined, { token })]);
  const budget = async (dailyGas) =>
    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor: "anonymous", dailyGas }));
  const used = async () =>
    succeeded(await admin.call("GET", "/v1/admin/gas")).sponsors.find(
      (one) => one.sponsor === "anonymous" && one.network === network.id,
    )?.used ?? 0;
  // Gas costs about 1 gwei here, and 50 more after a block that holds one of this test's calls.
  const setFee = (gwei) => call(admin, "setCallbackFee", CALLBACK_GAS * parseGwei(gwei));
  const complaints = () => stack.instance.logs().split(/gas budget on .* is spent until/).length;
  await call(alice, "withdraw", await read("ethBalanceOf", alice.address), alice.address);
  await budget(0);

  await setFee("100");
  const wallet = createWalletClient({
    account: bob.wallet,
    chain: { id: network.chainId },
    transport: http(network.rpcUrl),
    pollingInterval: 100,
  });
  await depositCallbackFees(wallet, { token, amount: 2n * (await read("callbackFee")) });
  expect(await outcomeOf(await pay(bob, alice, 3n))).toBe("done");

  await setFee("0.5");
  const { headers, authorization } = await signPayment(alice.wallet, {
    network: { ...network, tokens: [network.confidentialToken] },
    payTo: api.payTo,
    amount: 10_000n,
  });
  const earlier = complaints();
  const first = send(`${api.url}/paid`, { headers });
  await eventually(() => expect(complaints()).toBeGreaterThan(earlier));
  const id = await read("requestOfAuthorization", alice.address, authorization.nonce);
  const { payer: relayer, fee } = await read("getRequest", id);
  expect(relayer).not.toBe(network.contracts.multicall3);

  await stack.base.rpc("evm_increaseTime", 3600);
  await call(bob, "expire", id);
  let answer = await first;
  while (answer.status === 503) answer = await send(`${api.url}/paid`, { headers });
  expect([answer.status, decodeHeader(answer.headers["payment-required"]).error]).toEqual([
    402,
    "invalid_transaction_state",
  ]);
  expect(await stack.sql("select status, reason from payments")).toEqual([
    { status: "failed", reason: "callback_expired" },
  ]);
  expect([api.origin.requests, await read("ethBalanceOf", network.contracts.multicall3)]).toEqual([[], 0n]);
  const withdrawal = encodeFunctionData({ abi, functionName: "withdraw", args: [fee, relayer] });
  await eventually(async () =>
    expect(await stack.sql("select status from relayer_calls where data = $1", withdrawal)).toEqual([
      { status: "done" },
    ]),
  );
  expect(await read("ethBalanceOf", relayer)).toBe(0n);

  const usedBefore = await used();
  await budget(null);
  expect(await outcomeOf(await pay(bob, alice, 4n))).toBe("done");
  expect(await used()).toBeGreaterThan(usedBefore);
  expect(await expectBooksToBalance()).toEqual([before[0] + 7n, before[1] - 7n, before[2], before[3]]);
});

test("the audit finds a wrapper that is short, and passes once it is whole", async () => {
  const held = await stack.base.balanceOf(token);
  const slot = keccak256(encodeAbiParameters([{ type: "address" }, { type: "uint256" }], [token, 0n]));
  const setHeld = (value) => stack.base.rpc("anvil_setStorageAt", stack.base.usdc, slot, pad(toHex(value)));
  await setHeld(held - 1n);
  await stack.base.passBlocks(1n);
  const { ok, output } = await stack.instance.audit();
  await setHeld(held);
  await stack.base.passBlocks(1n);
  expect([ok, output]).toEqual([false, expect.stringContaining(`holds ${held - 1n} and owes ${held}`)]);
  await stack.expectAuditToPass();
});
