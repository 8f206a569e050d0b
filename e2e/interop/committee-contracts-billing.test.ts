import { randomBytes, randomInt } from "node:crypto";
import { type Address, parseEther } from "viem";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { type BareChain, startBareChain } from "../harness/bare-chain";
import { type Contract, User } from "../harness/contract";
import { newAddress } from "../harness/payer";
import { deploySender, sealWithAnswer, signRandomness } from "../harness/senders";

const PAID = { value: parseEther("0.01") };
const DAY = 86_400;

let chain: BareChain;
let payer: User;
/** One sender, as its operator and as a paying user see it. */
let asOperator: Contract, sender: Contract;

beforeAll(async () => {
  chain = await startBareChain();
  payer = await User.create(chain.client);
});
beforeEach(async () => {
  asOperator = await deploySender("RandomnessSender", chain.deployer);
  sender = asOperator.as(payer);
});
afterAll(() => chain?.stop());

const answer = (id: bigint) => asOperator.send("fulfill", [id, signRandomness(id)]);
const balanceOf = (address: Address) => chain.client.getBalance({ address });
const heldBy = async (subId: bigint) => (await sender.read<[bigint]>("getSubscription", subId))[0];
const total = (amounts: bigint[]) => amounts.reduce((sum, amount) => sum + amount, 0n);

async function subscribe() {
  const [created] = sender.events(await sender.send("createSubscription"), "SubscriptionCreated");
  const subId = created?.subId as bigint;
  await sender.send("addConsumer", [subId, payer.address]);
  await sender.send("fundSubscriptionWithNative", [subId], PAID);
  return subId;
}

async function passDays(days: number) {
  await chain.rpc("evm_increaseTime", days * DAY);
  await chain.rpc("evm_mine");
}

test("a payment is split into the operator's fee and the requester's change", async () => {
  const [forFees, forChange] = [newAddress(), newAddress()];
  await sender.send("requestRandomness", [0], PAID);
  await sender.send("requestRandomness", [0], PAID);
  await expect(sender.send("claimChange", [1n, forChange])).rejects.toThrow("NothingToClaim");
  const [charged] = sender.events(await answer(1n), "RequestCharged");

  await expect(sender.send("withdrawFees", [forFees])).rejects.toThrow("NotOperator");
  await expect(asOperator.send("claimChange", [1n, forChange])).rejects.toThrow("NotRequester");
  for (let times = 0; times < 2; times++) {
    await asOperator.send("withdrawFees", [forFees]);
    await sender.send("claimChange", [1n, forChange]);
  }
  expect(await balanceOf(forFees)).toBe(charged?.fee);
  expect((await balanceOf(forFees)) + (await balanceOf(forChange))).toBe(PAID.value);
  expect(await sender.balance()).toBe(PAID.value);
});

test("a subscription serves its consumers, obeys its owner and is charged only the fee", async () => {
  const [subId, to] = [await subscribe(), newAddress()];
  await expect(asOperator.send("requestRandomnessWithSubscription", [0, subId])).rejects.toThrow(
    "InvalidConsumer",
  );
  await expect(asOperator.send("addConsumer", [subId, to])).rejects.toThrow("MustBeSubOwner");
  await expect(asOperator.send("withdrawFromSubscription", [subId, to, 1n])).rejects.toThrow(
    "MustBeSubOwner",
  );
  await expect(asOperator.send("acceptSubscriptionOwnerTransfer", [subId])).rejects.toThrow(
    "MustBeRequestedOwner",
  );
  await expect(sender.send("fundSubscriptionWithNative", [subId + 1n], PAID)).rejects.toThrow(
    "InvalidSubscription",
  );

  await sender.send("requestRandomnessWithSubscription", [2_000_000, subId]);
  await expect(sender.send("requestRandomnessWithSubscription", [2_000_000, subId])).rejects.toThrow(
    "InsufficientBalance",
  );
  await expect(sender.send("cancelSubscription", [subId, to])).rejects.toThrow("PendingRequestExists");
  await answer(1n);

  await sender.send("requestSubscriptionOwnerTransfer", [subId, chain.deployer.address]);
  await asOperator.send("acceptSubscriptionOwnerTransfer", [subId]);
  await expect(sender.send("cancelSubscription", [subId, to])).rejects.toThrow("MustBeSubOwner");
  await asOperator.send("cancelSubscription", [subId, to]);
  expect(await balanceOf(to)).toBe(PAID.value - (await sender.read("fees")));
});

test("a request that is unanswered for 30 days gives everything back, once", async () => {
  const [subId, to] = [await subscribe(), newAddress()];
  await sender.send("requestRandomness", [0], PAID);
  await sender.send("requestRandomnessWithSubscription", [0, subId]);
  await passDays(29);
  await expect(sender.send("claimChange", [1n, to])).rejects.toThrow("NothingToClaim");
  await passDays(1);
  for (const id of [1n, 2n]) {
    await sender.send("claimChange", [id, to]);
    await answer(id);
    await sender.send("claimChange", [id, to]);
  }
  expect([await balanceOf(to), await heldBy(subId), await sender.balance()]).toEqual(
    Array(3).fill(PAID.value),
  );
  expect(await sender.read("pendingRequestExists", subId)).toBe(false);
});

test("a long lock's fee cannot be taken back before the operator has had time to answer", async () => {
  const [blocklock, to] = [(await deploySender("BlocklockSender", chain.deployer)).as(payer), newAddress()];
  const { timestamp } = await chain.client.getBlock();
  const { condition, ciphertext } = sealWithAnswer(
    { kind: "time", value: timestamp + BigInt(40 * DAY) },
    randomBytes(1),
  );
  await blocklock.send("requestBlocklock", [0, condition, ciphertext], PAID);
  for (const days of [39, 1.5]) {
    await passDays(days);
    await expect(blocklock.send("claimChange", [1n, to])).rejects.toThrow("NothingToClaim");
  }
  await passDays(1);
  await blocklock.send("claimChange", [1n, to]);
  expect(await balanceOf(to)).toBe(PAID.value);
});

test("after any operations, the balance is the subscriptions, the escrow and the fees", async () => {
  const subIds = [await subscribe(), await subscribe()];
  const to = newAddress();
  const operations: Record<string, (id: bigint, subId: bigint) => Promise<unknown>> = {
    request: () => sender.send("requestRandomness", [randomInt(500_000)], PAID),
    requestBySubscription: (_, subId) =>
      sender.send("requestRandomnessWithSubscription", [0, subId], { value: BigInt(randomInt(2)) }),
    answer,
    answerForFree: (id) => sender.send("fulfill", [id, signRandomness(id)]),
    claim: (id) => sender.send("claimChange", [id, to]),
    fund: (_, subId) => sender.send("fundSubscriptionWithNative", [subId], PAID),
    withdraw: (_, subId) => sender.send("withdrawFromSubscription", [subId, to, PAID.value / 3n]),
    replaceSubscription: async (_, subId) => {
      await sender.send("cancelSubscription", [subId, to]);
      subIds[subIds.indexOf(subId)] = await subscribe();
    },
    withdrawFees: () => asOperator.send("withdrawFees", [to]),
    wait: () => passDays(16),
  };
  const history: string[] = [];
  const names = Object.keys(operations);
  let ids: bigint[] = [];
  for (let step = 0; step < 80; step++) {
    const name = names[step < 2 ? step : randomInt(names.length)] as string;
    const [id, subId] = [BigInt(1 + randomInt(ids.length || 1)), subIds[randomInt(2)] as bigint];
    history.push(`${name}(${id}, ${subId})`);
    await operations[name]?.(id, subId).catch((error: Error) => {
      expect(error.message, history.join(" ")).toMatch(
        /NotInFlight|NothingToClaim|InsufficientBalance|PendingRequestExists/,
      );
    });

    ids = Array.from({ length: Number(await sender.read("lastRequestId")) }, (_, i) => BigInt(i + 1));
    const escrows = ids.map(async (each) => (await sender.read<[Address, bigint]>("requests", each))[1]);
    const owed = await Promise.all([sender.read("fees"), ...subIds.map(heldBy), ...escrows]);
    expect(await sender.balance(), history.join(" ")).toBe(total(owed));
  }
});
