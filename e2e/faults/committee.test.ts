import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createWalletClient, defineChain, http, parseEther, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { expect, test } from "vitest";
import { g1FromHex, g2FromHex } from "@/lib/protocol/bls/evm";
import { verify } from "@/lib/protocol/bls/signature";
import { verifyRandomness, randomnessFrom } from "@/lib/protocol/randomness";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import { conditionPoint, encodeCondition } from "@/lib/protocol/timelock/condition";
import { decryptWithId, getLock, getRequestStatus, requestBlocklock } from "@/lib/sdk/timelock";
import { signInMessage } from "../harness/account";
import { createKey } from "../harness/metered-key";
import { newWallet } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

const memberFile = (n, name) => join(stack.instance.dataDir, `committee/member-${n}`, name);
const roster = () => JSON.parse(readFileSync(stack.instance.config.rosterFile, "utf8"));
const keyAt = (height) => send(`${stack.url}/v1/timelock/base-sepolia/keys/${height}`);
const head = () => stack.base.client.getBlockNumber();
const isUp = (n) =>
  send(`${roster().members[n - 1].url}/status`).then(
    () => true,
    () => false,
  );
const sharesOf = (json) =>
  Promise.all(roster().members.map(async ({ url }) => (await send(`${url}/sign`, { json })).status));
const sharesAt = (value) =>
  sharesOf({ purpose: "blocklock", chainId: 84532, condition: encodeCondition({ kind: "height", value }) });

/** Without its settings a member cannot start, so the supervisor cannot bring it back. */
async function kill(n) {
  renameSync(memberFile(n, "member.json"), memberFile(n, "member.off"));
  await stack.instance.killChild(`member-${n}`);
}

async function revive(...members) {
  for (const n of members) renameSync(memberFile(n, "member.off"), memberFile(n, "member.json"));
  for (const n of members) await expect.poll(() => isUp(n)).toBe(true);
}

async function expectKey(height) {
  const { publicKeyHex } = succeeded(await send(`${stack.url}/v1/timelock/base-sepolia`));
  const { signature } = await eventually(async () => succeeded(await keyAt(height)));
  expect(
    verify(
      g1FromHex(signature),
      conditionPoint(84532, { kind: "height", value: height }),
      g2FromHex(publicKeyHex),
    ),
  ).toBe(true);
}

/** One timelock and one randomness request, from a new wallet. */
async function makeRequests() {
  const { client, network } = stack.base;
  const { blocklockSender, randomnessSender: address } = network.contracts;
  const chain = defineChain({ id: network.chainId, rpcUrls: { default: { http: [network.rpcUrl] } } });
  const wallet = createWalletClient({ account: newWallet(), chain, transport: http(), pollingInterval: 100 });
  await stack.base.fund(wallet.account.address, "1");
  const call = {
    address,
    abi: randomnessAbi,
    functionName: "requestRandomness",
    args: [0],
    value: parseEther("0.01"),
  };
  const { logs } = await client.waitForTransactionReceipt({ hash: await wallet.writeContract(call) });
  const randomId = BigInt(logs[0].topics[1]);
  const lock = await getLock({ url: stack.url, network: network.id }, (await head()) + 24n);
  const { requestId } = await requestBlocklock(wallet, {
    sender: blocklockSender,
    lock,
    message: Uint8Array.of(42),
  });

  const signature = async () =>
    (await client.readContract({ address, abi: randomnessAbi, functionName: "getRequest", args: [randomId] }))
      .signature;
  return {
    height: lock.condition.value,
    states: async () => [
      (await getRequestStatus(client, blocklockSender, requestId)).state,
      await signature(),
    ],
    async expectAnswered() {
      expect(await eventually(() => decryptWithId(client, blocklockSender, requestId))).toEqual(
        Uint8Array.of(42),
      );
      await expect.poll(signature).not.toBe("0x");
      const { publicKeyHex } = succeeded(await send(`${stack.url}/v1/randomness/base-sepolia`));
      const proof = {
        chainId: 84532,
        requestId: randomId,
        signature: await signature(),
        randomness: randomnessFrom(await signature()),
      };
      expect(verifyRandomness(g2FromHex(publicKeyHex), proof)).toBe(true);
    },
  };
}

test("with two members killed everything works; with three nothing is released until one returns", async () => {
  await Promise.all([kill(1), kill(4)]);
  await expectKey(await head());
  await (await makeRequests()).expectAnswered();

  await kill(5);
  const waiting = await makeRequests();
  await expect.poll(head).toBeGreaterThan(waiting.height + 8n);
  expect(await keyAt(waiting.height)).toMatchObject({
    status: 503,
    json: { error: "committee_unavailable" },
  });
  expect(await waiting.states()).toEqual(["sealed", "0x"]);
  expect((await send(`${stack.url}/health`)).status).toBe(200);

  await revive(5);
  await waiting.expectAnswered();
  await revive(1, 4);
});

test("a member that signs a wrong share is named, and the key is right all the same", async () => {
  const path = memberFile(2, "blocklock.json");
  const honest = readFileSync(path, "utf8");
  await kill(2);
  writeFileSync(path, honest.replace(/"share": "\w+"/, `"share": "${"07".repeat(32)}"`));
  await revive(2);

  const admin = privateKeyToAccount(stack.instance.config.local.demoKey);
  const message = await signInMessage(stack.url, admin.address);
  const json = { message, signature: await admin.signMessage({ message }) };
  const headers = {
    authorization: `Bearer ${succeeded(await send(`${stack.url}/v1/auth/login`, { json })).token}`,
  };
  await eventually(async () => {
    await expectKey((await head()) - 4n);
    const { members } = succeeded(await send(`${stack.url}/v1/admin/committee`, { headers }));
    expect(members.map(({ wrongShares }) => wrongShares > 0)).toEqual([false, true, false, false, false]);
  });
  writeFileSync(path, honest);
});

test("the keys and a waiting request survive kill -9 of everything", async () => {
  const before = succeeded(await send(`${stack.url}/v1/timelock/base-sepolia`)).publicKeyHex;
  const waiting = await makeRequests();
  await stack.base.passBlocks(2n);
  await stack.instance.killAll();
  await stack.instance.restart();
  expect(succeeded(await send(`${stack.url}/v1/timelock/base-sepolia`)).publicKeyHex).toBe(before);
  await waiting.expectAnswered();
});

test("no route gives a key or a share early, at the edge of confirmation or after a reorg", async () => {
  const early = Array(5).fill(425);
  expect(await sharesOf({ purpose: "randomness", chainId: 84532, requestId: "999" })).toEqual(early);
  expect(
    (await send(`${stack.url}/v1/timelock/base-sepolia/times/${Math.ceil(Date.now() / 1000) + 3600}`)).status,
  ).toBe(425);
  const throughProxy = await (await createKey(stack.url)).call(`${roster().members[0].url}/status`);
  expect(throughProxy.json.error).toBe("forbidden_target");

  await stack.base.whilePaused(async () => {
    await stack.base.rpc("evm_mine");
    const height = (await head()) + 1n;
    expect([(await keyAt(height)).status, await sharesAt(height)]).toEqual([425, early]);
    await stack.base.rpc("anvil_mine", toHex(2));
    expect([(await keyAt(height)).status, await sharesAt(height)]).toEqual([425, early]);
    await stack.base.rpc("anvil_rollback", 2);
    expect([(await keyAt(height)).status, await sharesAt(height)]).toEqual([425, early]);

    await stack.base.rpc("anvil_mine", toHex(3));
    expect(await sharesAt(height)).toEqual(Array(5).fill(200));
    await expectKey(height);
    // Even a key that was given is held back again while the chain is below its height.
    await stack.base.rpc("anvil_rollback", 3);
    expect([(await keyAt(height)).status, await sharesAt(height)]).toEqual([425, early]);
  });
  await stack.base.passBlocks();
  await stack.expectAuditToPass();
});
