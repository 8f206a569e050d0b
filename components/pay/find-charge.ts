import { erc20Abi, getAddress } from "viem";
import { getContractEvents } from "viem/actions";
import type { Config } from "wagmi";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { isCharged } from "./is-charged";
import type { EvmPayment } from "./sign-payment";

/**
 * What a stream cost. Its receipt is a trailer, which a browser cannot read, so this asks the chain.
 * Permit2 logs no nonce: a transfer is known to be this payment's only if it is the only one to that seller.
 */
export async function findCharge(config: Config, payment: EvmPayment): Promise<Receipt | null> {
  const { quote, payer, afterBlock } = payment;
  if (!afterBlock || !(await isCharged(config, payment))) return null;
  const [transfer, another] = await getContractEvents(config.getClient({ chainId: quote.network.chainId }), {
    address: quote.token.address,
    abi: erc20Abi,
    eventName: "Transfer",
    args: { from: payer, to: getAddress(quote.payTo) },
    fromBlock: BigInt(afterBlock) + 1n,
    strict: true,
  });
  if (!transfer || another) return null;
  const { transactionHash: transaction, args } = transfer;
  return { success: true, transaction, network: quote.network.id, payer, amount: String(args.value) };
}
