import type { Hex } from "viem";
import { type CommitteeKeys, parseCommittees, parseDecrypted } from "@/lib/protocol/bite/answers";
import type { Call } from "@/lib/protocol/bite/envelope";
import type { Rpc } from "./rpc";

type AnyRpc = (request: { method: string; params: unknown[] }) => Promise<unknown>;

export async function readCommitteeKeys(rpc: Rpc): Promise<CommitteeKeys> {
  return parseCommittees(await (rpc as AnyRpc)({ method: "bite_getCommitteesInfo", params: [] }));
}

/** The call that a mined, encrypted transaction made. */
export async function readDecrypted(rpc: Rpc, hash: Hex): Promise<Call> {
  return parseDecrypted(
    await (rpc as AnyRpc)({ method: "bite_getDecryptedTransactionData", params: [hash] }),
  );
}
