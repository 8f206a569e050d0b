import { type Hex, type TransactionReceipt, parseGwei, toHex } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { g1ToHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "@/lib/protocol/bls/signature";
import { randomnessPoint } from "@/lib/protocol/randomness";
import { type CiphertextStruct, ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { type Condition, conditionPoint, encodeCondition } from "@/lib/protocol/timelock/condition";
import { decryptionKeyFor, encrypt } from "@/lib/protocol/timelock/ibe";
import { BARE_CHAIN_ID } from "./bare-chain";
import { Contract, type SendOptions, type User } from "./contract";

export type SenderName = "BlocklockSender" | "RandomnessSender";
export type Sealed = { condition: Hex; ciphertext: CiphertextStruct; signature: Hex; key: Hex };

/** One whole key stands in for the committee: a contract cannot tell the difference. */
const secretKey = randomSecretKey();
export const testPublicKey = publicKeyOf(secretKey);

/** A ciphertext, with the answer that the committee would give once its condition is met. */
export function sealWithAnswer(condition: Condition, message: Uint8Array, chainId = BARE_CHAIN_ID): Sealed {
  const ciphertext = encrypt({ chainId, publicKey: testPublicKey, condition }, message);
  const signature = sign(secretKey, conditionPoint(chainId, condition));
  return {
    condition: encodeCondition(condition),
    ciphertext: ciphertextToStruct(ciphertext),
    signature: g1ToHex(signature),
    key: toHex(decryptionKeyFor(chainId, ciphertext, signature)),
  };
}

export function signRandomness(requestId: bigint, chainId = BARE_CHAIN_ID): Hex {
  return g1ToHex(sign(secretKey, randomnessPoint(chainId, requestId)));
}

export function deployImplementation(
  name: SenderName,
  owner: User,
  operator: User,
  premiumPercent = 0n,
): Promise<Contract> {
  const settings = {
    publicKey: g2ToStruct(testPublicKey),
    owner: owner.address,
    operator: operator.address,
    minGasPrice: parseGwei("3"),
    premiumPercent,
  };
  return owner.deploy(readArtifact(name), settings, ...(name === "BlocklockSender" ? [false] : []));
}

/** A sender behind its proxy, as its operator sees it. */
export async function deploySender(name: SenderName, owner: User, operator = owner): Promise<Contract> {
  const implementation = await deployImplementation(name, owner, operator);
  const proxy = await owner.deploy(readArtifact("SenderProxy"), implementation.address);
  return new Contract(proxy.address, implementation.abi, operator);
}

/** Has a `ScriptedReceiver` make a call to a sender. */
export function sendThrough(
  receiver: Contract,
  sender: Contract,
  functionName: string,
  args: unknown[],
  options?: SendOptions,
): Promise<TransactionReceipt> {
  const abi = [...receiver.abi, ...sender.abi.filter(({ type }) => type === "error")];
  return new Contract(receiver.address, abi, receiver.user).send(
    "forward",
    [sender.address, sender.encode(functionName, ...args)],
    options,
  );
}
