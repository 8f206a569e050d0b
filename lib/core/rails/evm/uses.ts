import { type Address, checksumAddress, type Hex, type RpcLog, toEventSelector } from "viem";
import type { Use } from "../rail";

export const AUTHORIZATION_USED = toEventSelector("AuthorizationUsed(address,bytes32)");
export const AUTHORIZATION_CANCELED = toEventSelector("AuthorizationCanceled(address,bytes32)");
export const TRANSFER = toEventSelector("Transfer(address,address,uint256)");

/** Pairs each `AuthorizationUsed` with the `Transfer` that an EIP-3009 token emits right after it. */
export function decodeUses(logs: RpcLog[]): Use[] {
  return logs.flatMap((log, i): Use[] => {
    const [event, payer, nonce] = log.topics;
    if ((event !== AUTHORIZATION_USED && event !== AUTHORIZATION_CANCELED) || !payer || !nonce) return [];
    const next = logs[i + 1];
    const [nextEvent, from, to] = next?.topics ?? [];
    const moved =
      event === AUTHORIZATION_USED &&
      nextEvent === TRANSFER &&
      from === payer &&
      next?.address === log.address &&
      next.transactionHash === log.transactionHash;
    return [
      {
        asset: checksumAddress(log.address),
        payer: topicAddress(payer),
        nonce,
        transaction: log.transactionHash ?? "",
        block: Number(log.blockNumber),
        transfer: moved && to ? { to: topicAddress(to), amount: BigInt(next.data) } : null,
      },
    ];
  });
}

function topicAddress(topic: Hex): Address {
  return checksumAddress(`0x${topic.slice(-40)}`);
}
