import { encodeFunctionData, isAddressEqual, keccak256 } from "viem";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import { type Batch, decodeBatch, MAX_BATCH } from "@/lib/protocol/confidential/batch";
import { RpcError } from "../../chain/rpc";
import type { Witness } from "../member/check-request";
import type { BatchName } from "./messages";

/**
 * The batch, if this member's own node shows exactly it at confirmation depth. Every secret is bound to its token's
 * address, so a contract that poses as a token learns only its own. It can waste the work of a member that lists none.
 */
export async function readBatch(witnesses: Witness[], name: BatchName): Promise<Batch | undefined> {
  const witness = witnesses.find(({ chainId }) => chainId === name.chainId);
  if (witness?.confidentialTokens?.every((token) => !isAddressEqual(token, name.token))) return undefined;
  const data = encodeFunctionData({
    abi: confidentialAbi,
    functionName: "readBatch",
    args: [BigInt(name.lastId)],
  });
  const returned = await witness?.callConfirmed(name.token, data).catch((error: unknown) => {
    if (error instanceof RpcError && error.reverted) return undefined;
    throw error;
  });
  if (!returned || keccak256(returned) !== name.digest) return undefined;
  try {
    const batch = decodeBatch(name, returned);
    const lastId = batch.firstId + BigInt(batch.steps.length - 1);
    return batch.steps.length <= MAX_BATCH && lastId === BigInt(name.lastId) ? batch : undefined;
  } catch {
    return undefined;
  }
}
