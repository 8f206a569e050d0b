import { type Address, createPublicClient, erc20Abi, http, isAddressEqual, parseEventLogs } from "viem";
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

  const search = {
    ...token,
    args: { authorizer: payer, nonce: transfer.nonce },
    fromBlock: head.number > SEARCHED_BLOCKS ? head.number - SEARCHED_BLOCKS + 1n : 0n,
    toBlock: head.number,
  };
  const [use] = await client.getContractEvents({ ...search, eventName: "AuthorizationUsed" });
  if (!use) {
    const cancelled = await client.getContractEvents({ ...search, eventName: "AuthorizationCanceled" });
    return cancelled.length > 0 ? "never" : undefined;
  }
  // A payer can sign two transfers with one nonce, so the transfer that follows the use must be this one.
  const { logs } = await client.getTransactionReceipt({ hash: use.transactionHash });
  const moved = parseEventLogs({ abi: erc20Abi, eventName: "Transfer", logs }).find(
    (log) => log.logIndex > use.logIndex && isAddressEqual(log.address, token.address),
  );
  if (!moved) return undefined;
  const { from, to, value } = moved.args;
  return from === payer && to === terms.payTo && value >= terms.amount ? use.transactionHash : "never";
}
