import {
  type Address,
  checksumAddress,
  decodeEventLog,
  getAbiItem,
  type Hex,
  type RpcLog,
  toEventSelector,
} from "viem";
import { collectorAbi } from "@/lib/protocol/eip2612";
import type { Use } from "../rail";
import { permitName } from "./permit";

export const AUTHORIZATION_USED = toEventSelector("AuthorizationUsed(address,bytes32)");
export const AUTHORIZATION_CANCELED = toEventSelector("AuthorizationCanceled(address,bytes32)");
export const TRANSFER = toEventSelector("Transfer(address,address,uint256)");
export const PERMIT_COLLECTED = toEventSelector(getAbiItem({ abi: collectorAbi, name: "PermitCollected" }));

/** Pairs each `AuthorizationUsed` with the `Transfer` that an EIP-3009 token emits right after it. */
export function decodeUses(logs: RpcLog[], collector: Address | undefined): Use[] {
  return logs.flatMap((log, i): Use[] => {
    const [event, payer, nonce] = log.topics;
    // This event names its token, so only the collector is believed.
    if (event === PERMIT_COLLECTED) return checksumAddress(log.address) === collector ? [permitUse(log)] : [];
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

function permitUse(log: RpcLog): Use {
  const { owner, digest, token, nonce, to, value } = decodeEventLog({ ...log, abi: collectorAbi }).args;
  const where = { transaction: log.transactionHash ?? "", block: Number(log.blockNumber) };
  return {
    asset: token,
    payer: owner,
    nonce: permitName(nonce, digest),
    ...where,
    transfer: { to, amount: value },
  };
}

export function topicAddress(topic: Hex): Address {
  return checksumAddress(`0x${topic.slice(-40)}`);
}
