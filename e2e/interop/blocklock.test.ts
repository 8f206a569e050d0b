import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { keccak_256 } from "@noble/hashes/sha3.js";
import type * as BlocklockJs from "blocklock-js";
import { type Address, type Hex, encodeAbiParameters, hexToBytes, parseEther, toBytes, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { beforeAll, describe, expect, test } from "vitest";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { CommitteeKeyView, RequestView } from "@/lib/features/requests/views";
import { chainTag } from "@/lib/protocol/bls/chain-tag";
import { g2FromHex } from "@/lib/protocol/bls/evm";
import type { G2 } from "@/lib/protocol/bls/points";
import { verifyRandomness } from "@/lib/protocol/randomness";
import { ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { type Condition, encodeCondition } from "@/lib/protocol/timelock/condition";
import { encrypt } from "@/lib/protocol/timelock/ibe";
import { decryptWithId } from "@/lib/sdk/timelock/requests";
import { Contract, User } from "../harness/contract";
import { newAddress } from "../harness/payer";
import { sendThrough } from "../harness/senders";
import { eventually, useStack } from "../harness/stack";
import { upstreamContract } from "../harness/upstream-contracts";

// The packages' ES modules do not load in Node.
const require = createRequire(import.meta.url);
const { Blocklock } = require("blocklock-js") as typeof BlocklockJs;
const { Randomness } = require("randomness-js");
const { JsonRpcProvider, Wallet } = require("ethers");

const PAID = { value: parseEther("0.01") };
const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });
const keys = {} as Record<"timelock" | "randomness", G2>;

const get = async <Body>(path: string) => (await (await fetch(`${stack.url}/v1/${path}`)).json()) as Body;
const newUser = () => User.create(stack.base.client);
const addressOf = (contract: string) => stack.base.network.contracts[contract] as Address;
const placed = (contract: string, name: string, user: User) =>
  new Contract(addressOf(contract), readArtifact(name).abi, user);
const senderFor = (user: User) => placed("blocklockSender", "BlocklockSender", user);
const soon = async (blocks = 40n) =>
  ({ kind: "height", value: (await stack.base.client.getBlockNumber()) + blocks }) as const;
const word = (value: bigint) => toBytes(value, { size: 32 });
const seal = (condition: Condition, message: Uint8Array) =>
  ciphertextToStruct(
    encrypt({ chainId: stack.base.network.chainId, publicKey: keys.timelock, condition }, message),
  );
const idOf = (sender: Contract, receipt: Parameters<Contract["events"]>[0]) =>
  sender.events(receipt, "BlocklockRequested")[0]?.requestId as bigint;
const opened = async (id: bigint) =>
  toHex(await decryptWithId(stack.base.client, addressOf("blocklockSender"), id));

async function statusOf(id: bigint) {
  const { requests } = await get<{ requests: RequestView[] }>(`timelock/${stack.base.network.id}/requests`);
  return requests.find(({ requestId }) => requestId === String(id))?.status;
}

async function ethersWallet() {
  const key = generatePrivateKey();
  await stack.base.rpc("anvil_setBalance", privateKeyToAddress(key), toHex(parseEther("100")));
  const { rpcUrl, chainId } = stack.base.network;
  return new Wallet(
    key,
    new JsonRpcProvider(rpcUrl, chainId, { staticNetwork: true, pollingInterval: 250, cacheTimeout: -1 }),
  );
}

function networkConfig(contract: string) {
  return {
    name: "local",
    chainId: BigInt(stack.base.network.chainId),
    contractAddress: addressOf(contract),
    gasLimit: 100_000,
    maxFeePerGas: 0n,
    maxPriorityFeePerGas: 0n,
    gasBufferPercent: 100n,
    callbackGasLimitDefault: 1_000_000n,
    gasMultiplierDefault: 10n,
  };
}

async function upstreamClient() {
  const tag = (name: string) => toBytes(`BLOCKLOCK_${name}_${chainTag(stack.base.network.chainId)}_`);
  const [H2, H3, H4] = ["H2", "H3", "H4"].map((hash) => tag(`BN254_XMD:KECCAK-256_${hash}`));
  const dsts = { H1_G1: tag("BN254G1_XMD:KECCAK-256_SVDW_RO_H1"), H2, H3, H4 };
  const ibeOpts = { hash: keccak_256, k: 128, expand_fn: "xmd", dsts } as never;
  return new Blocklock(await ethersWallet(), {
    ...networkConfig("blocklockSender"),
    publicKey: keys.timelock.toAffine(),
    ibeOpts,
  });
}

beforeAll(async () => {
  for (const purpose of ["timelock", "randomness"] as const) {
    const view = () => get<CommitteeKeyView>(`${purpose}/${stack.base.network.id}`);
    keys[purpose] = await eventually(async () => g2FromHex((await view()).publicKeyHex));
  }
});

describe.concurrent("with the committee", () => {
  // It sends its gas estimate with no margin, and another request that ends meanwhile can change the cost.
  test(
    "blocklock-js encrypts, requests and decrypts, and we open its ciphertext",
    { concurrent: false },
    async ({ expect }) => {
      const [client, message] = [await upstreamClient(), randomBytes(100)];
      const height = (await soon(60n)).value;
      const { id } = await client.encryptAndRegister(message, height);
      expect(await client.fetchBlocklockStatus(id)).toMatchObject({ blockHeight: height, pending: true });
      await expect.poll(() => statusOf(id)).toBe("delivered");
      expect(toHex(await client.decryptWithId(id))).toBe(toHex(message));
      expect(await opened(id)).toBe(toHex(message));
      expect(await client.fetchBlocklockRequest(id)).toMatchObject({ id, blockHeight: height });
    },
  );

  test("blocklock-js opens our ciphertext, sent in the older form", async ({ expect }) => {
    const [sender, message, due] = [senderFor(await newUser()), randomBytes(256), await soon()];
    const id = idOf(sender, await sender.send("requestBlocklock", [due.value, seal(due, message)]));
    await expect.poll(() => statusOf(id)).toBe("delivered");
    expect(toHex(await (await upstreamClient()).decryptWithId(id))).toBe(toHex(message));
  });

  test("upstream's compiled receiver pays directly, for a date", async ({ expect }) => {
    const receiver = await (
      await newUser()
    ).deploy(upstreamContract("blocklock-js", "MockBlocklockReceiver"), addressOf("blocklockSender"));
    const due = { kind: "time", value: (await stack.base.client.getBlock()).timestamp + 10n } as const;
    await receiver.send(
      "createTimelockRequestWithDirectFunding",
      [300_000, encodeCondition(due), seal(due, word(7n))],
      PAID,
    );
    await expect.poll(() => receiver.read("plainTextValue")).toBe(7n);
  });

  test("two of upstream's compiled receivers share a subscription", async ({ expect }) => {
    const [user, mock, to] = [
      await newUser(),
      upstreamContract("blocklock-js", "MockBlocklockReceiver"),
      newAddress(),
    ];
    const sender = senderFor(user);
    const [first, second] = [
      await user.deploy(mock, sender.address),
      await user.deploy(mock, sender.address),
    ];
    await first.send("createSubscriptionAndFundNative", [], PAID);
    await first.send("updateSubscription", [[second.address]]);
    await second.send("setSubId", [await first.read("subscriptionId")]);
    const due = await soon();
    await first.send("createTimelockRequestWithSubscription", [
      300_000,
      encodeCondition(due),
      seal(due, word(1n)),
    ]);
    await second.send("createTimelockRequestWithSubscription", [
      300_000,
      encodeCondition(due),
      seal(due, word(2n)),
    ]);
    await expect
      .poll(() => Promise.all([first.read("plainTextValue"), second.read("plainTextValue")]))
      .toEqual([1n, 2n]);

    await first.send("cancelSubscription", [to]);
    const left = await stack.base.client.getBalance({ address: to });
    expect(left).toBeGreaterThan(PAID.value / 2n);
    expect(left).toBeLessThan(PAID.value);
  });

  test("a callback that reverts leaves the key readable, and can be retried", async ({ expect }) => {
    const user = await newUser();
    const [sender, receiver] = [senderFor(user), await user.deploy(readArtifact("ScriptedReceiver"))];
    await receiver.send("script", [true, "0x"]);
    const due = await soon();
    const id = idOf(
      sender,
      await sendThrough(
        receiver,
        sender,
        "requestBlocklock",
        [100_000, encodeCondition(due), seal(due, word(3n))],
        PAID,
      ),
    );
    await expect.poll(() => statusOf(id)).toBe("callback_failed");
    expect(await opened(id)).toBe(toHex(word(3n)));

    await receiver.send("script", [false, "0x"]);
    expect(receiver.events(await sender.send("retryCallback", [id]), "Called")).toHaveLength(1);
    await expect.poll(() => statusOf(id)).toBe("delivered");
  });

  test("garbage ends as unopenable, and holds up nobody", async ({ expect }) => {
    const due = await soon(60n);
    const good = seal(due, word(4n));
    const ids: bigint[] = [];
    const sender = senderFor(await newUser());
    for (const ciphertext of [{ ...good, u: { x: [1n, 2n], y: [3n, 4n] } }, { ...good, w: "0x00" }, good])
      ids.push(
        idOf(sender, await sender.send("requestBlocklock", [0, encodeCondition(due), ciphertext], PAID)),
      );
    await expect
      .poll(() => Promise.all(ids.map(statusOf)))
      .toEqual(["unopenable", "unopenable", "delivered"]);
    await expect(opened(ids[1] as bigint)).rejects.toThrow("not sealed to this committee");
  });

  test("randomness-js gets a value that verifies", async ({ expect }) => {
    const client = new Randomness(await ethersWallet(), networkConfig("randomnessSender"));
    const { requestID, signature, randomness } = await client.requestRandomness();
    expect(
      verifyRandomness(keys.randomness, {
        chainId: stack.base.network.chainId,
        requestId: requestID,
        signature,
        randomness,
      }),
    ).toBe(true);
  });

  test("a die lands on the committee's value, and its player gets the change", async ({ expect }) => {
    const [player, to] = [await newUser(), newAddress()];
    const [dice, sender] = [
      placed("dice", "Dice", player),
      placed("randomnessSender", "RandomnessSender", player),
    ];
    const id = dice.events(await dice.send("roll", [], PAID), "Thrown")[0]?.requestId;
    await expect.poll(() => sender.read("isInFlight", id)).toBe(false);
    const { signature } = await sender.read<{ signature: Hex }>("getRequest", id);
    const face = Number(BigInt(toHex(keccak_256(hexToBytes(signature)))) % 6n) + 1;
    expect(await dice.read("rolls", id)).toEqual([player.address, face]);

    await expect(dice.as(await newUser()).send("claimChange", [id, to])).rejects.toThrow("NotPlayer");
    await dice.send("claimChange", [id, to]);
    expect(await stack.base.client.getBalance({ address: to })).toBeGreaterThan(PAID.value / 2n);
    expect(await dice.balance()).toBe(0n);
  });

  test("an auction goes to the best valid bid, and everyone gets the rest back", async ({ expect }) => {
    const [seller, low, high, copier, bluffer] = await Promise.all([
      newUser(),
      newUser(),
      newUser(),
      newUser(),
      newUser(),
    ]);
    const [auction, sender, end] = [
      placed("sealedBidAuction", "SealedBidAuction", seller),
      senderFor(seller),
      await soon(80n),
    ];
    const auctionId = auction.events(
      await auction.send("createAuction", ["A lamp", end.value, parseEther("1")]),
      "AuctionCreated",
    )[0]?.auctionId;
    const sealBid = (ether: string, { address }: User) =>
      seal(
        end,
        hexToBytes(
          encodeAbiParameters([{ type: "uint256" }, { type: "address" }], [parseEther(ether), address]),
        ),
      );
    const value = parseEther("5");
    const place = async (bidder: User, sealed: object) => ({
      bidder,
      id: idOf(sender, await auction.as(bidder).send("bid", [auctionId, sealed], { value })),
    });
    const best = sealBid("3", high);
    const bids = [
      await place(copier, best),
      ...(await Promise.all([
        place(high, best),
        place(low, sealBid("2", low)),
        place(bluffer, sealBid("9", bluffer)),
      ])),
    ];
    await expect(auction.send("settle", [auctionId])).rejects.toThrow("BiddingStillOpen");
    await expect(auction.as(low).send("withdrawBid", [bids[2]?.id])).rejects.toThrow("NotSettled");

    await expect
      .poll(() => Promise.all(bids.map(({ id }) => statusOf(id))))
      .toEqual(Array(4).fill("delivered"));
    await expect(place(low, best)).rejects.toThrow("BiddingClosed");
    expect(auction.events(await auction.send("settle", [auctionId]), "AuctionSettled")).toEqual([
      { auctionId, winningBid: bids[1]?.id },
    ]);

    async function received(user: User, functionName: string, id: unknown) {
      const before = await stack.base.client.getBalance(user);
      const { gasUsed, effectiveGasPrice } = await auction.as(user).send(functionName, [id]);
      return (await stack.base.client.getBalance(user)) - before + gasUsed * effectiveGasPrice;
    }
    const price = await sender.read("calculateRequestPriceNative", await auction.read("CALLBACK_GAS"));
    await Promise.all(
      bids.map(async ({ bidder, id }) => {
        const owed =
          value - price + (await sender.read("changeOf", id)) - (bidder === high ? parseEther("3") : 0n);
        expect([
          await received(bidder, "withdrawBid", id),
          await received(bidder, "withdrawBid", id),
        ]).toEqual([owed, 0n]);
      }),
    );
    expect(await received(seller, "withdrawProceeds", auctionId)).toBe(parseEther("3"));
    await expect(auction.send("withdrawProceeds", [auctionId])).rejects.toThrow("NothingToWithdraw");
    expect(await auction.balance()).toBe(0n);
  });
});

test("the audit passes, and notices a sender that holds less than it owes", async () => {
  await stack.expectAuditToPass();
  await stack.base.rpc("anvil_setBalance", addressOf("blocklockSender"), "0x1");
  await stack.base.passBlocks(1n);
  expect(await stack.instance.audit()).toMatchObject({
    ok: false,
    output: expect.stringContaining("blocklockSender"),
  });
});
