import { type Hex, type TransactionReceipt, keccak256, parseEther, toBytes } from "viem";
import { startBareChain } from "../harness/bare-chain";
import type { Contract, User } from "../harness/contract";
import { deploySender, sealWithAnswer, signRandomness, testPublicKey } from "../harness/senders";
import { upstreamContract } from "../harness/upstream-contracts";
import type { Trip } from "./committee-gas";
import type { Side } from "./scenario";
import { deployUpstreamSender } from "./upstream-senders";

const ROUNDS = 6;
const CALLBACK_GAS = 400_000;
const PAYMENT = { value: parseEther("2") };

function tripOf(request: TransactionReceipt, answer: TransactionReceipt): Trip {
  return { request: Number(request.gasUsed), answer: Number(answer.gasUsed) };
}

async function blocklockTrips(user: User, side: Side): Promise<Trip[]> {
  const upstream =
    side === "reference" ? await deployUpstreamSender("blocklock-js", user, testPublicKey) : undefined;
  const sender = upstream?.sender ?? (await deploySender("BlocklockSender", user));
  const receiver = await user.deploy(
    upstreamContract("blocklock-js", "MockBlocklockReceiver"),
    sender.address,
  );
  const trips: Trip[] = [];
  for (let id = 1n; id <= ROUNDS; id++) {
    const height = (await user.client.getBlockNumber()) + 2n;
    const { condition, ciphertext, signature, key } = sealWithAnswer(
      { kind: "height", value: height },
      toBytes(id, { size: 32 }),
    );
    const request = await receiver.send(
      "createTimelockRequestWithDirectFunding",
      [CALLBACK_GAS, condition, ciphertext],
      PAYMENT,
    );
    const answer = await (upstream?.answers.send("fulfillDecryptionRequest", [id, key, signature]) ??
      sender.send("fulfill", [id, signature, key]));
    await requireDelivered(side, receiver, "plainTextValue", id);
    trips.push(tripOf(request, answer));
  }
  return trips;
}

async function randomnessTrips(user: User, side: Side): Promise<Trip[]> {
  const upstream =
    side === "reference" ? await deployUpstreamSender("randomness-js", user, testPublicKey) : undefined;
  const sender = upstream?.sender ?? (await deploySender("RandomnessSender", user));
  const receiver = await user.deploy(
    upstreamContract("randomness-js", "MockRandomnessReceiver"),
    sender.address,
    user.address,
  );
  const trips: Trip[] = [];
  for (let id = 1n; id <= ROUNDS; id++) {
    const signature = signRandomness(id);
    const request = await receiver.send("rollDiceWithDirectFunding", [CALLBACK_GAS], PAYMENT);
    const answer = await (upstream?.answers.send("fulfillSignatureRequest", [id, signature]) ??
      sender.send("fulfill", [id, signature]));
    await requireDelivered(side, receiver, "randomness", keccak256(signature));
    trips.push(tripOf(request, answer));
  }
  return trips;
}

/** Neither side reverts when a callback fails, and a failed one would be cheaper. */
async function requireDelivered(
  side: Side,
  receiver: Contract,
  field: string,
  expected: bigint | Hex,
): Promise<void> {
  if ((await receiver.read<bigint | Hex>(field)) !== expected)
    throw new Error(`${side} did not deliver the receiver's ${field}.`);
}

const { deployer, stop } = await startBareChain();
try {
  const locks = {
    meterlock: await blocklockTrips(deployer, "meterlock"),
    reference: await blocklockTrips(deployer, "reference"),
  };
  const rolls = {
    meterlock: await randomnessTrips(deployer, "meterlock"),
    reference: await randomnessTrips(deployer, "reference"),
  };
  console.log(JSON.stringify({ locks, rolls }));
} finally {
  await stop();
}
