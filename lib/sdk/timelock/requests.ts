import {
  type Account,
  type Address,
  type Chain,
  type Client,
  type Hex,
  hexToBytes,
  parseEventLogs,
  type Transport,
} from "viem";
import { getChainId, readContract, waitForTransactionReceipt, writeContract } from "viem/actions";
import { billingAbi } from "@/lib/protocol/billing-abi";
import { blocklockAbi, ciphertextFromStruct, ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { type Condition, decodeCondition, encodeCondition } from "@/lib/protocol/timelock/condition";
import { decryptWithKey, encrypt, type Lock } from "@/lib/protocol/timelock/ibe";
import { priceRequest } from "../price-request";
import { explainRevert } from "./explain-revert";
import { TimelockError } from "./instance";

const senderAbi = [...blocklockAbi, ...billingAbi] as const;

export type RequestParameters = {
  sender: Address;
  lock: Lock;
  message: Uint8Array;
  /** A wallet has no callback, so 0 is enough unless the account is a contract. */
  callbackGasLimit?: number;
  /** Pays from a subscription of which the account is a consumer, and not with the transaction. */
  subId?: bigint;
};

/** Encrypts a message and puts it on chain, where its key is delivered once the lock opens. What it overpays can be claimed back. */
export async function requestBlocklock(
  wallet: Client<Transport, Chain, Account>,
  { sender, lock, message, callbackGasLimit = 0, subId = 0n }: RequestParameters,
): Promise<{ requestId: bigint; transaction: Hex }> {
  const transaction = await writeContract(wallet, {
    address: sender,
    abi: senderAbi,
    ...(await priceRequest(wallet, sender, callbackGasLimit, subId)),
    functionName: "requestBlocklockWithSubscription",
    args: [
      callbackGasLimit,
      subId,
      encodeCondition(lock.condition),
      ciphertextToStruct(encrypt(lock, message)),
    ],
  }).catch(explainRevert);
  const { logs } = await waitForTransactionReceipt(wallet, { hash: transaction });
  const [requested] = parseEventLogs({ abi: blocklockAbi, eventName: "BlocklockRequested", logs });
  if (!requested)
    throw new TimelockError(
      "reverted",
      `Transaction ${transaction} reverted. Its condition may have been met before it was mined.`,
    );
  return { requestId: requested.args.requestId, transaction };
}

export type RequestStatus = {
  condition: Condition;
  requester: Address;
  state: "sealed" | "open" | "unopenable";
};

export async function getRequestStatus(
  client: Client,
  sender: Address,
  requestId: bigint,
): Promise<RequestStatus> {
  const { condition, callback, signature, decryptionKey } = await readContract(client, {
    address: sender,
    abi: senderAbi,
    functionName: "getRequest",
    args: [requestId],
  }).catch(explainRevert);
  const state = decryptionKey !== "0x" ? "open" : signature === "0x" ? "sealed" : "unopenable";
  return { condition: decodeCondition(condition), requester: callback, state };
}

/** Opens a request with the key on chain. It needs no Meterlock instance. */
export async function decryptWithId(client: Client, sender: Address, requestId: bigint): Promise<Uint8Array> {
  const { ciphertext, signature, decryptionKey } = await readContract(client, {
    address: sender,
    abi: senderAbi,
    functionName: "getRequest",
    args: [requestId],
  }).catch(explainRevert);
  if (signature === "0x") throw new TimelockError("too_early", `Request ${requestId} has no key yet.`);
  if (decryptionKey === "0x")
    throw new TimelockError(
      "wrong_key",
      `Request ${requestId} was not sealed to this committee and condition.`,
    );
  return decryptWithKey(
    await getChainId(client),
    ciphertextFromStruct(ciphertext),
    hexToBytes(decryptionKey),
  );
}
