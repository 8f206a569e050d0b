import { isAddressEqual, type Address, type Client } from "viem";
import { readContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { kindOf, outcomeOf, type Outcome, type RequestKind } from "@/lib/protocol/confidential/requests";

/** `value` means nothing for an `encrypted` or a `viewer` request. `fee` is in wei. */
export type TokenRequest = {
  id: bigint;
  kind: RequestKind;
  outcome: Outcome;
  from: Address;
  to: Address;
  value: bigint;
  fee: bigint;
  queuedAt: string;
};

/** `unread` counts the token's requests, by anyone, from before those that were looked through. */
export type RequestList = { requests: TokenRequest[]; unread: bigint };

export async function readRequest(client: Client, address: Address, id: bigint): Promise<TokenRequest> {
  const { kind, outcome, from, to, value, fee, queuedAt } = await readContract(client, {
    address,
    abi,
    functionName: "getRequest",
    args: [id],
  });
  const at = new Date(queuedAt * 1_000).toISOString();
  return { id, kind: kindOf(kind), outcome: outcomeOf(outcome), from, to, value, fee, queuedAt: at };
}

const READ_AT_ONCE = 10;

/**
 * Finds a holder's requests among the token's newest `depth`, with no search of logs, which public nodes limit.
 * `ended` keeps those that can no longer change, so that a second look reads only the rest.
 */
export async function readRequests(
  client: Client,
  { token, holder, depth }: { token: Address; holder: Address; depth: number },
  ended: Map<bigint, TokenRequest>,
): Promise<RequestList> {
  const last = await readContract(client, { address: token, abi, functionName: "lastRequestId" });
  const ids = Array.from({ length: Math.min(depth, Number(last)) }, (_, back) => last - BigInt(back));
  const all: TokenRequest[] = [];
  for (let start = 0; start < ids.length; start += READ_AT_ONCE) {
    const some = ids.slice(start, start + READ_AT_ONCE);
    all.push(...(await Promise.all(some.map((id) => ended.get(id) ?? readRequest(client, token, id)))));
  }
  for (const request of all) if (request.outcome !== "pending") ended.set(request.id, request);
  return {
    requests: all.filter(({ from, to }) => isAddressEqual(from, holder) || isAddressEqual(to, holder)),
    unread: last - BigInt(ids.length),
  };
}
