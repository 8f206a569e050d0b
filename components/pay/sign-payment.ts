import type { Address, EIP1193Provider, Hex } from "viem";
import type { Config } from "wagmi";
import { getBlockNumber, getConnection } from "wagmi/actions";
import { isOnEvm, type Asset } from "@/components/wallet/assets";
import { PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { PAYMENT_IDENTIFIER } from "@/lib/protocol/x402/payment-identifier";
import { createX402Client, X402Error, type Wallet } from "@/lib/sdk/client";
import { acceptedOf, chargesByUse, type OwnOffer, type Quote } from "./quote";

/** `header` is the PAYMENT-SIGNATURE value, and `expiresAt` is in milliseconds. */
export type SignedPayment = { quote: Quote; header: string; payer: string; expiresAt: number };

export type EvmPayment = SignedPayment & {
  quote: Quote & Asset;
  payer: Address;
  nonce: Hex;
  /** For a payment by use: a block from before it was signed, if the chain could be read. */
  afterBlock?: string;
};

export function isEvmPayment(payment: SignedPayment): payment is EvmPayment {
  return isOnEvm(payment.quote);
}

/** The quoted entry of an offer, alone. */
export function quotedOffer(quote: Quote): OwnOffer {
  // A call with a payment id outlives its buyer, so leaving the page would no longer spare them the charge.
  const extensions = { ...(quote.offer.extensions as object), [PAYMENT_IDENTIFIER]: undefined };
  return { ...quote.offer, accepts: [acceptedOf(quote)], extensions };
}

/** A payment can take two prompts, and the second must not open once the buyer has cancelled. */
async function walletOf(config: Config, payer: Address, signal: AbortSignal): Promise<Wallet> {
  const provider = (await getConnection(config).connector?.getProvider()) as EIP1193Provider | undefined;
  if (!provider) throw new Error("No wallet is connected.");
  return {
    account: { address: payer, type: "json-rpc" },
    async request(call) {
      signal.throwIfAborted();
      return provider.request(call);
    },
  };
}

/** Has the wallet sign the quoted entry of an offer, and no other. */
export async function signPayment(
  config: Config,
  quote: Quote & Asset,
  payer: Address,
  signal: AbortSignal,
): Promise<EvmPayment> {
  const { network, token, amount } = quote;
  const client = createX402Client({
    wallet: await walletOf(config, payer, signal),
    gateway: window.location.origin,
  });
  const offer = quotedOffer(quote);
  const afterBlock = chargesByUse(quote)
    ? await getBlockNumber(config, { chainId: network.chainId, cacheTime: 0 }).then(String, () => undefined)
    : undefined;

  const { headers, nonce, validBefore } = await client.signPayment(offer).catch(async (error: unknown) => {
    if (!(error instanceof X402Error) || error.code !== "PERMIT2_APPROVAL_REQUIRED") throw error;
    await client.approvePermit2(network.id, token.address, BigInt(amount));
    return client.signPayment(offer);
  });
  const header = headers[PAYMENT_HEADER[2]];
  if (!header) throw new Error("The offer is not one of x402 v2, which this page pays.");
  return { quote, header, payer, nonce, expiresAt: validBefore * 1000, afterBlock };
}
