import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { getAbiItem, keccak256, parseEther, toHex, zeroHash } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { hashIds } from "@/lib/protocol/messages/batch";
import { decodeNote } from "@/lib/protocol/messages/note";
import { messageProxyAbi, noteBoardAbi } from "@/lib/sdk/abis";
import { Chain } from "../harness/chain";
import { Contract, User } from "../harness/contract";
import { Miner } from "../harness/miner";
import { newAddress } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { SEED, seeded } from "../harness/seeded";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on", METERLOCK_BITE: "on", METERLOCK_SOLVER: "off" } });

const [BASE, FUJI] = [84532n, 43113n];
const MANNER = { accept: 0, burnGas: 2, hugeRevert: 3 };
const [SIGNED, REFUSED] = [Array(5).fill(200), Array(5).fill(425)];

let onBase, onFuji, proxy, board, sender;

const contractOf = (chain, name, abi, user) => new Contract(chain.network.contracts[name], abi, user);
const newPeer = (user) => user.deploy(readArtifact("ScriptedPeer"), proxy.address);
const get = async (path) => succeeded(await send(`${stack.url}/v1/messages${path}`));
const kinds = ({ steps }) => steps.map(({ kind }) => kind);
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

const reaches = (id, status) =>
  eventually(async () => {
    const message = await get(`/${id}`);
    expect(message.status).toBe(status);
    return message;
  });

/** Gives the messages' ids. Odd numbers go by IMA's call. */
async function sendNumbers(to, first, count) {
  const args = [FUJI, keccak256(toHex("avalanche-fuji")), to, first, count];
  const receipt = await sender.send("sendNumbers", args, { gas: 15_000_000n });
  return proxy.events(receipt, "MessageQueued").map(({ id }) => id);
}

async function sendNote(text, from = board, chainId = FUJI) {
  const receipt = await from.send("sendNote", [chainId, text], {
    value: await from.read("getFee", chainId, text),
  });
  return { id: from.events(receipt, "NoteSent")[0].id, hash: receipt.transactionHash };
}

/** What a receiver on Fuji has been handed, by its own logs. */
async function gotBy({ address, abi }) {
  const logs = await stack.fuji.client.getLogs({
    address,
    event: getAbiItem({ abi, name: "Got" }),
    fromBlock: 0n,
  });
  return logs.map(({ args }) => ({ ...args, data: Number(args.data) }));
}

const notesOn = async ({ client, network }, id) =>
  (
    await client.getContractEvents({
      address: network.contracts.noteBoard,
      abi: noteBoardAbi,
      eventName: "NoteReceived",
      args: { id },
      fromBlock: 0n,
    })
  ).map(({ args }) => args.text);

function askMembers({ messageId, counter }, changes) {
  const json = {
    purpose: "message",
    chainId: Number(FUJI),
    dstProxy: proxy.address,
    srcChainId: Number(BASE),
    srcProxy: proxy.address,
    firstCounter: counter,
    count: 1,
    idsHash: hashIds([messageId]),
    ...changes,
  };
  const { members } = JSON.parse(readFileSync(stack.instance.config.rosterFile, "utf8"));
  return Promise.all(members.map(async ({ url }) => (await send(`${url}/sign`, { json })).status));
}

beforeAll(async () => {
  [onBase, onFuji] = await Promise.all([stack.base, stack.fuji].map(({ client }) => User.create(client)));
  proxy = contractOf(stack.base, "messageProxy", messageProxyAbi, onBase);
  board = contractOf(stack.base, "noteBoard", noteBoardAbi, onBase);
  sender = await newPeer(onBase);
  const admin = privateKeyToAccount(stack.instance.config.local.demoKey);
  await stack.base.transact(
    proxy.address,
    proxy.encode("registerExtraContract", "avalanche-fuji", sender.address),
    admin,
  );
  await proxy.send("deposit", [sender.address], { value: parseEther("10") });
});

test("a wallet's note crosses in each direction, and the routes show it", async () => {
  const [there, back] = await Promise.all([
    sendNote("grüß dich"),
    sendNote("and back", contractOf(stack.fuji, "noteBoard", noteBoardAbi, onFuji), BASE),
  ]);
  const message = await reaches(there.id, "delivered");
  await reaches(back.id, "delivered");

  expect(proxy.address).toBe("0xd2AAa00100000000000000000000000000000000");
  expect([await notesOn(stack.fuji, there.id), await board.read("noteOf", onFuji.address)]).toEqual([
    ["grüß dich"],
    "and back",
  ]);
  expect(message).toMatchObject({
    fromNetwork: stack.base.network.id,
    toNetwork: stack.fuji.network.id,
    sender: board.address,
    handler: "onMessage",
    fee: String(await board.read("getFee", FUJI, "grüß dich")),
    failure: null,
    retry: null,
    steps: [{ kind: "sent", transaction: there.hash }, { kind: "delivered" }],
  });
  expect(decodeNote(message.data)).toEqual({ author: onBase.address, text: "grüß dich" });
  expect(await get(`?transaction=${there.hash}`)).toEqual({ messages: [message], nextCursor: null });
  expect(await send(`${stack.url}/v1/messages/${zeroHash}`)).toMatchObject(refusal(404, "not_found"));
  expect(await send(`${stack.url}/v1/messages?transaction=0x12`)).toMatchObject(
    refusal(400, "invalid_request"),
  );
});

test("a note reaches the BITE chain too", async () => {
  const bite = new Chain(
    stack.instance.config.networks.find((network) => network.bite),
    stack.url,
  );
  const { id } = await sendNote("to the third", board, BigInt(bite.network.chainId));
  await reaches(id, "delivered");
  expect(await notesOn(bite, id)).toEqual(["to the third"]);
});

test("a refused note says why, and anyone's retry delivers it once", async () => {
  const author = await User.create(stack.base.client);
  const setRefusing = (refusing) =>
    stack.fuji.transact(board.address, board.encode("setRefusing", refusing), author.account);
  await setRefusing(true);
  const { id } = await sendNote("later", board.as(author));
  const { failure, retry } = await reaches(id, "failed");
  expect(failure.reason).toBe("The board is refusing this author's notes");
  await expect(stack.fuji.transact(retry.to, retry.data)).rejects.toThrow("reverted");

  await setRefusing(false);
  await stack.fuji.transact(retry.to, retry.data);
  await expect(stack.fuji.transact(retry.to, retry.data)).rejects.toThrow("reverted");
  const message = await reaches(id, "delivered");
  expect([kinds(message), message.retry, await notesOn(stack.fuji, id)]).toEqual([
    ["sent", "failed", "delivered"],
    null,
    ["later"],
  ]);
});

test("receivers that burn more gas than a batch has, answer hugely or are missing hold up nobody", async () => {
  const [burner, shouter, good] = [await newPeer(onFuji), await newPeer(onFuji), await newPeer(onFuji)];
  await burner.send("setManner", [MANNER.burnGas, "0x"]);
  await shouter.send("setManner", [MANNER.hugeRevert, "0x"]);
  await sendNumbers(burner.address, 0, 25);
  const [huge] = await sendNumbers(shouter.address, 1, 1);
  const [lost] = await sendNumbers(newAddress(), 0, 1);
  await reaches((await sendNumbers(good.address, 0, 2))[1], "delivered");

  const { messages: burnt } = await get(`?address=${burner.address}&status=failed`);
  expect(burnt.map(({ failure }) => failure.data)).toEqual(Array(25).fill("0x"));
  expect((await get(`/${lost}`)).failure.reason).toBe("The receiver is not a contract.");
  const { failure, retry, handler } = await get(`/${huge}`);
  expect([failure.data.length, handler]).toEqual([2 + 2 * 256, "postMessage"]);
  await shouter.send("setManner", [MANNER.accept, "0x"]);
  await stack.fuji.transact(retry.to, retry.data);
  expect(await gotBy(shouter)).toEqual([{ ima: true, sender: sender.address, data: 1 }]);
});

test("members sign only what the source's own proxy sent", async () => {
  const message = await reaches((await sendNote("signed")).id, "delivered");
  await eventually(async () => expect(await askMembers(message)).toEqual(SIGNED));
  for (const changes of [
    { idsHash: hashIds([keccak256("0x01")]) },
    { firstCounter: message.counter - 1 },
    { count: 2, idsHash: hashIds([message.messageId, zeroHash]) },
    { srcProxy: sender.address },
    { dstProxy: sender.address },
    { chainId: Number(BASE), srcChainId: Number(FUJI) },
  ])
    expect(await askMembers(message, changes), JSON.stringify(changes)).toEqual(REFUSED);
});

test(
  "1,000 messages with the worker killed at random arrive once each, in order",
  { timeout: 400_000 },
  async () => {
    const [receiver, dice] = [await newPeer(onFuji), seeded("messages")];
    const victims = dice.shuffle(
      upTo(10).map((i) => [["server"], ["replica"], ["server", "replica"]][i % 3]),
    );
    let replica = stack.instance.startReplica();
    let last;
    for (const [round, names] of victims.entries()) {
      if (names.includes("replica")) await replica;
      if (names.includes("server")) await eventually(() => get("?limit=1"));
      last = (await sendNumbers(receiver.address, round * 100, 100)).at(-1);
      // From being read, through signing and sending, to being mined.
      await sleep(dice.between(0, 2000));
      if (names.includes("server")) await stack.instance.killChild("server");
      if (names.includes("replica")) replica = (await replica).kill().then(stack.instance.startReplica);
    }
    await reaches(last, "delivered");
    await (await replica).stop();

    expect(await gotBy(receiver), `METERLOCK_TEST_SEED=${SEED}`).toEqual(
      upTo(1000).map((data) => ({ ima: data % 2 === 1, sender: sender.address, data })),
    );
    const { messages } = await get(`?address=${receiver.address}&status=delivered&limit=1000`);
    expect(messages.map(({ data }) => Number(data)).toReversed()).toEqual(upTo(1000));
  },
);

describe("with the chains mined by hand", () => {
  let baseMiner, fujiMiner;

  beforeAll(async () => {
    [baseMiner, fujiMiner] = await Promise.all([stack.base, stack.fuji].map(Miner.takeOver));
    return async () => {
      await Promise.all([baseMiner.pause(), fujiMiner.pause()]);
      for (const chain of [stack.base, stack.fuji]) await chain.rpc("evm_setIntervalMining", 1);
    };
  });

  /** A note in the newest block of a paused source: the gateway has seen it, and no member trusts it yet. */
  async function sendShallow(text) {
    await baseMiner.pause();
    onTestFinished(() => baseMiner.resume());
    const sending = sendNote(text);
    await baseMiner.pooled({ from: onBase.address });
    await baseMiner.mine();
    const { id, hash } = await sending;
    return { hash, message: await reaches(id, "sent") };
  }

  test("a message that a reorg takes from its source never arrives, and the next takes its place", async () => {
    const { hash, message } = await sendShallow("undone");
    expect(await askMembers(message)).toEqual(REFUSED);
    await baseMiner.reorgAway(hash);
    baseMiner.resume();

    const next = await reaches((await sendNote("instead")).id, "delivered");
    expect([next.counter, await notesOn(stack.fuji, message.messageId)]).toEqual([message.counter, []]);
    expect((await send(`${stack.url}/v1/messages/${message.messageId}`)).status).toBe(404);
  });

  test("a delivery that a reorg takes back is made again", async () => {
    const { id } = await sendNote("again");
    const [, { transaction }] = (await reaches(id, "delivered")).steps;
    await fujiMiner.reorgAway(transaction);
    onTestFinished(() => fujiMiner.resume());
    expect(await notesOn(stack.fuji, id)).toEqual([]);
    fujiMiner.resume();

    await reaches((await sendNote("after")).id, "delivered");
    expect([await notesOn(stack.fuji, id), kinds(await get(`/${id}`))]).toEqual([
      ["again"],
      ["sent", "delivered"],
    ]);
  });

  test("a message whose block the gateway did not read is found, and goes first", async () => {
    const { messageId } = (await sendShallow("missed")).message;
    await stack.sql("delete from messages where message_id = $1", messageId);
    baseMiner.resume();

    await reaches((await sendNote("behind it")).id, "delivered");
    expect([await notesOn(stack.fuji, messageId), (await get(`/${messageId}`)).status]).toEqual([
      ["missed"],
      "delivered",
    ]);
  });

  test("so is one from the middle of its block", async () => {
    const receiver = await newPeer(onFuji);
    await baseMiner.pause();
    onTestFinished(() => baseMiner.resume());
    const sending = sendNumbers(receiver.address, 0, 3);
    await baseMiner.pooled({ from: onBase.address });
    await baseMiner.mine();
    const [, ...missed] = await sending;
    await reaches(missed[1], "sent");
    await stack.sql("delete from messages where message_id = any($1)", missed);
    baseMiner.resume();

    await reaches((await sendNumbers(receiver.address, 3, 1))[0], "delivered");
    expect((await gotBy(receiver)).map(({ data }) => data)).toEqual(upTo(4));
  });
});

test("the audit passes", () => stack.expectAuditToPass());
