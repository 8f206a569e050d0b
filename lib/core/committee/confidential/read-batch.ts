import { encodeFunctionData, keccak256 } from "viem";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import { type Batch, decodeBatch, MAX_BATCH } from "@/lib/protocol/confidential/batch";
import { RpcError } from "../../chain/rpc";
import type { Witness } from "../member/check-request";
import type { BatchName } from "./messages";

/**
 * The batch, if this member's own node shows exactly it at confirmation depth. Any contract may be named as the token:
 * every secret is bound to its token's address, so one that poses as a token learns only its own.
 */
export async function readBatch(witnesses: Witness[], name: BatchName): Promise<Batch | undefined> {
  const witness = witnesses.find(({ chainId }) => chainId === name.chainId);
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
    return batch.steps.length <= MAX_BATCH ? batch : undefined;
  } catch {
    return undefined;
  }
}
