import { X402Error } from "./errors";
import type { Quote } from "./types";

/** Throws unless a Solana or Stellar quote may be signed, whatever the limits are. */
export function requireSafe(quote: Quote, payer: string): Quote & { decimals: number } {
  const { asset, network, decimals, extra, method } = quote;
  if (decimals === null)
    throw new X402Error(
      "UNKNOWN_TOKEN",
      `${asset} is not a known token on ${network}, so nothing was signed. If you trust it, list it in tokens.`,
    );
  if (method === "solana" && extra.feePayer === payer)
    throw new X402Error(
      "INVALID_PAYMENT_REQUIREMENTS",
      "The offer names the buyer as its fee payer, so nothing was signed. The seller's facilitator must pay the fee.",
    );
  return { ...quote, decimals };
}
