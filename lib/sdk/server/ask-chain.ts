import { type Address, createPublicClient, http, isAddressEqual, parseEventLogs } from "viem";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import { outcomeOf } from "@/lib/protocol/confidential/requests";
import { eip3009Abi } from "@/lib/protocol/eip3009";
import type { Order } from "./read-order";

/** Most nodes refuse to search further in one call. */
const SEARCHED_BLOCKS = 2000n;

/** The transaction that paid the seller, `"never"` if none can any more, or nothing if the chain does not tell. */
export async function askChain({ terms, transfer }: Order): Promise<string | undefined> {
  if (!terms.rpcUrl || !transfer) return undefined;
  const { payer } = transfer;
  const client = createPublicClient({ transport: http(terms.rpcUrl, { retryCount: 1 }) });
  const token = { address: terms.token.address as Address, abi: eip3009Abi };
  const [head, chainId] = await Promise.all([client.getBlock(), client.getChainId()]);
  if (`eip155:${chainId}` !== terms.network.id)
    throw new Error(`rpcUrl is not a node of ${terms.network.id}.`);
  const used = await client.readContract({
    ...token,
    functionName: "authorizationState",
    args: [payer, transfer.nonce],
    blockNumber: head.number,
  });
  if (!used) return head.timestamp >= transfer.validBefore ? "never" : undefined;

  const blocks = {
    fromBlock: head.number > SEARCHED_BLOCKS ? head.number - SEARCHED_BLOCKS + 1n : 0n,
    toBlock: head.number,
  };
  const search = { ...token, ...blocks, args: { authorizer: payer, nonce: transfer.nonce } };
  const [use] = await client.getContractEvents({ ...search, eventName: "AuthorizationUsed" });
  if (!use) {
    const cancelled = await client.getContractEvents({ ...search, eventName: "AuthorizationCanceled" });
    return cancelled.length > 0 ? "never" : undefined;
  }
  // A payer can sign two transfers with one nonce, so the transfer that follows the use must be this one.
  const { logs } = await client.getTransactionReceipt({ hash: use.transactionHash });
  const next = parseEventLogs({ abi: confidentialAbi, eventName: ["Transfer", "RequestQueued"], logs }).find(
    (log) => log.logIndex > use.logIndex && isAddressEqual(log.address, token.address),
  );
  if (!next) return undefined;
  const { from, to, value } = next.args;
  if (from !== payer || to !== terms.payTo || value < terms.amount) return "never";
  if (next.eventName === "Transfer") return use.transactionHash;

  // A confidential token has only queued it, and a callback ends it.
  const [end] = await client.getContractEvents({
    ...blocks,
    address: token.address,
    abi: confidentialAbi,
    eventName: "RequestEnded",
    args: { id: next.args.id },
    strict: true,
  });
  return end && (outcomeOf(end.args.outcome) === "done" ? end.transactionHash : "never");
}
