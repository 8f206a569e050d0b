import { decodeFunctionResult, encodeFunctionData, isAddressEqual, zeroHash } from "viem";
import { messageProxyAbi } from "@/lib/protocol/messages/abi";
import { hashIds } from "@/lib/protocol/messages/batch";
import type { BatchSignRequest } from "../sign-request";
import type { Witness } from "./check-request";

/** Whether this member's own node shows that the source's proxy sent exactly these messages. An id covers all of one. */
export async function confirmsBatch(witnesses: Witness[], request: BatchSignRequest): Promise<boolean> {
  const { chainId, dstProxy, srcChainId, srcProxy, firstCounter, count, idsHash } = request;
  const [source, destination] = [srcChainId, chainId].map((id) =>
    witnesses.find((witness) => witness.chainId === id),
  );
  if (!source?.messageProxy || !isAddressEqual(source.messageProxy, srcProxy)) return false;
  if (!destination?.messageProxy || !isAddressEqual(destination.messageProxy, dstProxy)) return false;

  const read = { abi: messageProxyAbi, functionName: "getMessageIds" } as const;
  const args = [BigInt(chainId), BigInt(firstCounter), BigInt(count)] as const;
  const data = await source.callConfirmed(srcProxy, encodeFunctionData({ ...read, args }));
  if (!data || data === "0x") return false;
  const ids = decodeFunctionResult({ ...read, data });
  return !ids.includes(zeroHash) && hashIds(ids) === idsHash;
}
