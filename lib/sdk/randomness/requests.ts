import {
  type Account,
  type Address,
  type Chain,
  type Client,
  type Hex,
  parseEventLogs,
  type Transport,
} from "viem";
import { getChainId, readContract, waitForTransactionReceipt, writeContract } from "viem/actions";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { billingAbi } from "@/lib/protocol/billing-abi";
import { g2FromHex } from "@/lib/protocol/bls/evm";
import type { G2 } from "@/lib/protocol/bls/points";
import { randomnessFrom, type RandomnessProof } from "@/lib/protocol/randomness";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import { callGateway } from "../call-gateway";
import { poll, type PollOptions } from "../poll";
import { priceRequest } from "../price-request";

const abi = [...randomnessAbi, ...billingAbi] as const;

export type RandomnessRequest = {
  /** The network's `randomnessSender`. */
  sender: Address;
  /** A wallet has no callback, so 0 is enough unless the account is a contract. */
  callbackGasLimit?: number;
  /** Pays from a subscription of which the account is a consumer, and not with the transaction. */
  subId?: bigint;
};

/** The key that a gateway's random values verify against on one network. */
export async function getRandomnessKey({ url, network }: { url: string; network: string }): Promise<G2> {
  const view = await callGateway<CommitteeKeyView>(url, `/v1/randomness/${encodeURIComponent(network)}`);
  return g2FromHex(view.publicKeyHex);
}

/** Asks for a random value on chain. What it overpays can be claimed back. */
export async function requestRandomness(
  wallet: Client<Transport, Chain, Account>,
  { sender, callbackGasLimit = 0, subId = 0n }: RandomnessRequest,
): Promise<{ requestId: bigint; transaction: Hex }> {
  const transaction = await writeContract(wallet, {
    address: sender,
    abi,
    ...(await priceRequest(wallet, sender, callbackGasLimit, subId)),
    functionName: "requestRandomnessWithSubscription",
    args: [callbackGasLimit, subId],
  });
  const { logs } = await waitForTransactionReceipt(wallet, { hash: transaction });
  const [requested] = parseEventLogs({ abi, eventName: "RandomnessRequested", logs });
  if (!requested) throw new Error(`Transaction ${transaction} reverted, so no value was requested.`);
  return { requestId: requested.args.requestId, transaction };
}

/** A request's value with its proof, or null until the committee has answered. It needs no gateway. */
export async function getRandomness(
  client: Client,
  sender: Address,
  requestId: bigint,
): Promise<RandomnessProof | null> {
  const { signature, nonce } = await readContract(client, {
    address: sender,
    abi,
    functionName: "getRequest",
    args: [requestId],
  });
  if (signature === "0x") return null;
  // The nonce is what is signed. It is the id in our sender, and can differ from it in dcipher's.
  return {
    chainId: await getChainId(client),
    requestId: nonce,
    signature,
    randomness: randomnessFrom(signature),
  };
}

export function waitForRandomness(
  client: Client,
  sender: Address,
  requestId: bigint,
  options?: PollOptions,
): Promise<RandomnessProof> {
  return poll(() => getRandomness(client, sender, requestId), options);
}
