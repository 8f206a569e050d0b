import { randomBytes } from "node:crypto";
import { type Hex, keccak256, parseEther, size, toHex } from "viem";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { type BareChain, startBareChain } from "../harness/bare-chain";
import { type Contract, User } from "../harness/contract";
import {
  deployImplementation,
  deploySender,
  sealWithAnswer,
  sendThrough,
  signRandomness,
} from "../harness/senders";

const PAID = { value: parseEther("0.01") };
const CALLBACK_GAS = 200_000;

let chain: BareChain;
let operator: User, stranger: User;
let blocklock: Contract, randomness: Contract;

beforeAll(async () => {
  chain = await startBareChain();
  [operator, stranger] = [await User.create(chain.client), await User.create(chain.client)];
  blocklock = await deploySender("BlocklockSender", chain.deployer, operator);
  randomness = await deploySender("RandomnessSender", chain.deployer, operator);
});
afterAll(() => chain?.stop());

const newReceiver = () => stranger.deploy(readArtifact("ScriptedReceiver"));
const inBlocks = async (blocks: bigint) =>
  ({ kind: "height", value: (await chain.client.getBlockNumber()) + blocks }) as const;

/** By default the lock opens in the block after the request's. */
async function requestLock(receiver: Contract, { blocks = 2n, message = randomBytes(32) } = {}) {
  const due = await inBlocks(blocks);
  const sealed = sealWithAnswer(due, message);
  await sendThrough(
    receiver,
    blocklock,
    "requestBlocklock",
    [CALLBACK_GAS, sealed.condition, sealed.ciphertext],
    PAID,
  );
  const id = await blocklock.read("lastRequestId");
  return { ...sealed, id, due, answer: [id, sealed.signature, sealed.key] };
}

async function requestRoll(receiver: Contract) {
  await sendThrough(receiver, randomness, "requestRandomness", [CALLBACK_GAS], PAID);
  const id = await randomness.read("lastRequestId");
  return { id, answer: [id, signRandomness(id)] };
}

describe("the blocklock sender", () => {
  test("takes one answer: on time, from the operator, with the right signature and key", async () => {
    const { id, due, signature, key, answer } = await requestLock(await newReceiver(), { blocks: 4n });
    await expect(blocklock.send("closeUnopenable", [id, signature])).rejects.toThrow("ConditionNotMet");
    await expect(blocklock.send("fulfill", answer)).rejects.toThrow("ConditionNotMet");
    await expect(blocklock.as(stranger).send("fulfill", answer)).rejects.toThrow("NotOperator");
    await expect(blocklock.send("fulfill", [id, signature, keccak256(key)])).rejects.toThrow("WrongKey");
    await expect(blocklock.send("fulfill", [id, "0x1234", key])).rejects.toThrow("InvalidPoint");
    const otherHeight = sealWithAnswer({ ...due, value: due.value - 1n }, randomBytes(1));
    const otherChain = sealWithAnswer(due, randomBytes(1), 1);
    for (const wrong of [
      otherHeight.signature,
      otherChain.signature,
      toHex(0, { size: 64 }),
      toHex(1, { size: 64 }),
    ]) {
      await expect(blocklock.send("fulfill", [id, wrong, key])).rejects.toThrow("InvalidSignature");
      await expect(blocklock.send("closeUnopenable", [id, wrong])).rejects.toThrow("InvalidSignature");
    }

    await blocklock.send("fulfill", answer);
    expect(await blocklock.read("getRequest", id)).toMatchObject({ signature, decryptionKey: key });
    await expect(blocklock.send("closeUnopenable", [id, signature])).rejects.toThrow("NotInFlight");
  });

  test("refuses a request that it could not serve", async () => {
    const { condition, ciphertext } = sealWithAnswer(await inBlocks(100n), randomBytes(1));
    const request = (...args: unknown[]) => blocklock.send("requestBlocklock", args, PAID);
    await expect(request(0, `0x41${condition.slice(4)}`, ciphertext)).rejects.toThrow("InvalidCondition");
    await expect(request(0, "0x", ciphertext)).rejects.toThrow("InvalidCondition");
    await expect(request((await inBlocks(1n)).value, ciphertext)).rejects.toThrow("ConditionAlreadyMet");
    await expect(request(0, condition, { ...ciphertext, v: "0x00" })).rejects.toThrow("InvalidCiphertext");
    await expect(request(0, condition, { ...ciphertext, w: toHex(randomBytes(257)) })).rejects.toThrow(
      "InvalidCiphertext",
    );
    await expect(request(2_500_001, condition, ciphertext)).rejects.toThrow("CallbackGasLimitTooHigh");
    await expect(blocklock.send("requestBlocklock", [0, condition, ciphertext])).rejects.toThrow("FeeTooLow");
    await expect(blocklock.send("requestBlocklock", [10n ** 9n, ciphertext])).rejects.toThrow("FeeTooLow");
  });

  test.each([0, 1, 33, 256])("decrypts %i bytes on chain, with the right key only", async (length) => {
    const message = randomBytes(length);
    const { ciphertext, key, answer } = await requestLock(await newReceiver(), { message });
    await blocklock.send("fulfill", answer);
    expect(await blocklock.read("decrypt", ciphertext, key)).toBe(toHex(message));
    await expect(blocklock.read("decrypt", ciphertext, keccak256(key))).rejects.toThrow("WrongKey");
    await expect(blocklock.read("decrypt", ciphertext, `${key}00`)).rejects.toThrow("WrongKey");
    await expect(
      blocklock.read("decrypt", { ...ciphertext, w: toHex(randomBytes(16)) }, key),
    ).rejects.toThrow("WrongKey");
  });
});

test("randomness has one value for each request, which anyone may deliver and verify", async () => {
  const receiver = await newReceiver();
  const library = await stranger.deploy(readArtifact("BlsHarness"));
  const { id, answer } = await requestRoll(receiver);
  for (const wrong of [signRandomness(id + 1n), signRandomness(id, 1), toHex(0, { size: 64 })]) {
    await expect(randomness.send("fulfill", [id, wrong])).rejects.toThrow("InvalidSignature");
    expect(await library.read("verifyRandomness", randomness.address, wrong, id)).toBe(false);
  }
  await expect(randomness.send("fulfill", [id + 1n, signRandomness(id + 1n)])).rejects.toThrow("NotInFlight");

  const [called] = receiver.events<{ data: Hex }>(
    await randomness.as(stranger).send("fulfill", answer),
    "Called",
  );
  expect(called?.data.slice(-64)).toBe(keccak256(signRandomness(id)).slice(2));
  expect(await randomness.read("changeOf", id)).toBe(PAID.value);
  expect(await library.read("verifyRandomness", randomness.address, signRandomness(id), id)).toBe(true);
  expect(await library.read("verifyRandomness", randomness.address, "0x12", id)).toBe(false);
});

describe.each([
  { name: "BlocklockSender", sender: () => blocklock, request: requestLock },
  { name: "RandomnessSender", sender: () => randomness, request: requestRoll },
] as const)("$name", ({ name, sender, request }) => {
  test("fits in a contract", () => {
    expect(size(readArtifact(name).deployedBytecode)).toBeLessThanOrEqual(24_576);
  });

  test("gives a callback all the gas it paid for, once", async () => {
    const receiver = await newReceiver();
    const { answer } = await request(receiver);
    await expect(sender().send("fulfill", answer, { gas: 380_000n })).rejects.toThrow(
      "NotEnoughGasForCallback",
    );
    const [called] = receiver.events(await sender().send("fulfill", answer), "Called");
    expect(Number(called?.gasGiven)).toBeCloseTo(CALLBACK_GAS, -3);
    await expect(sender().send("fulfill", answer)).rejects.toThrow("NotInFlight");
  });

  test("keeps an answer whose callback reverts, for one successful retry", async () => {
    const receiver = await newReceiver();
    await receiver.send("script", [true, "0x"]);
    const { id, answer } = await request(receiver);
    await sender().send("fulfill", answer);
    expect(await sender().read("getRequest", id)).toMatchObject({ signature: answer[1] });
    await expect(sender().send("retryCallback", [id])).rejects.toThrow("revert");

    await receiver.send("script", [false, "0x"]);
    expect(receiver.events(await sender().as(stranger).send("retryCallback", [id]), "Called")).toHaveLength(
      1,
    );
    await expect(sender().send("retryCallback", [id])).rejects.toThrow("NothingToRetry");
  });

  test("is paid for an answer whose callback claims the change", async () => {
    const receiver = await newReceiver();
    const { id, answer } = await request(receiver);
    await receiver.send("script", [false, sender().encode("claimChange", id, stranger.address)]);
    const receipt = await sender().send("fulfill", answer);
    const [charged] = sender().events(receipt, "RequestCharged");
    expect(charged?.fee).toBeGreaterThanOrEqual(receipt.gasUsed * receipt.effectiveGasPrice);
    expect(charged?.fee).toBeLessThan((receipt.gasUsed * receipt.effectiveGasPrice * 12n) / 10n);
  });

  test("is upgraded by its owner only, and keeps its open requests", async () => {
    const receiver = await newReceiver();
    const { answer } = await request(receiver);
    const next = await deployImplementation(name, chain.deployer, operator, 10n);
    await expect(sender().send("upgradeToAndCall", [next.address, "0x"])).rejects.toThrow("NotOwner");
    await sender().as(chain.deployer).send("upgradeToAndCall", [next.address, "0x"]);
    expect(await sender().read("premiumPercent")).toBe(10n);
    expect(receiver.events(await sender().send("fulfill", answer), "Called")).toHaveLength(1);
  });
});
