import { type Address, getAbiItem, type Hex, parseEventLogs, type RpcLog, toEventSelector } from "viem";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { kindOf, outcomeOf } from "@/lib/protocol/confidential/requests";
import type { Chain } from "../../../chain/chain";
import { heightRead } from "../../../chain/family";
import { readContracts } from "../../../chain/read-contracts";
import { confirmedHeight } from "../../../watcher/blocks";
import { readLogs } from "../../../watcher/read-logs";
import type { AuthorizationId, Rail, Use } from "../../rail";
import { AUTHORIZATION_CANCELED } from "../uses";

export const REQUEST_ENDED = toEventSelector(getAbiItem({ abi, name: "RequestEnded" }));

/** A confidential token's `AuthorizationUsed` only queues a request. The use is that request's end. */
export function decodeCallbackUses(asset: Address, logs: RpcLog[]): Use[] {
  const takenIn = new Map<string, string>();
  return parseEventLogs({ abi, logs }).flatMap((log): Use[] => {
    const where = { asset, transaction: log.transactionHash, block: Number(log.blockNumber) };
    if (log.eventName === "AuthorizationUsed")
      takenIn.set(log.args.authorizer + log.args.nonce, log.transactionHash);
    if (log.eventName === "AuthorizationCanceled")
      return [{ ...where, payer: log.args.authorizer, nonce: log.args.nonce, transfer: null }];
    if (log.eventName !== "RequestEnded" || kindOf(log.args.kind) !== "authorized") return [];

    const { from: payer, nonce, to, value } = log.args;
    const outcome = outcomeOf(log.args.outcome);
    const failure = outcome === "insufficient_balance" ? "insufficient_funds" : `callback_${outcome}`;
    return [
      {
        ...where,
        payer,
        nonce,
        transfer: outcome === "done" ? { to, amount: value } : null,
        callback: { takenIn: takenIn.get(payer + nonce), ...(outcome !== "done" && { failure }) },
      },
    ];
  });
}

/** One that is taken and waits for its callback is `unconfirmed`, however long ago it expired. */
export async function findCallbackUse(
  chain: Chain,
  id: AuthorizationId,
  block: number,
  asOf: number,
): ReturnType<Rail["findUse"]> {
  const address = id.asset as Address;
  const args = [id.payer as Address, id.nonce as Hex] as const;
  const [height, used, requestId] = await readContracts(chain, [
    heightRead(chain),
    { address, abi, functionName: "authorizationState", args },
    { address, abi, functionName: "requestOfAuthorization", args },
  ]);
  if (!used) return height < asOf ? "unconfirmed" : "unused";
  if (requestId > 0n) {
    const [request] = await readContracts(chain, [
      { address, abi, functionName: "getRequest", args: [requestId] },
    ]);
    if (outcomeOf(request.outcome) === "pending") return "unconfirmed";
  }
  const node = { ...chain, rpc: chain.pin() };
  const filter = { address: [address], topics: [[REQUEST_ENDED, AUTHORIZATION_CANCELED]] };
  const uses = decodeCallbackUses(
    address,
    await readLogs(node, filter, block + 1, await confirmedHeight(node)),
  );
  return uses.find(({ payer, nonce }) => payer === id.payer && nonce === id.nonce) ?? "unconfirmed";
}
