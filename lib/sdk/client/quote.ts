import { type Address, getAddress, isAddress, zeroAddress } from "viem";
import { formatAmount, USD_DECIMALS } from "@/lib/protocol/money";
import type { BridgeTarget } from "@/lib/protocol/x402/bridge";
import type { Offer } from "@/lib/protocol/x402/offer";
import { parseRequirements } from "@/lib/protocol/x402/parse-requirements";
import { messageOf } from "./errors";
import { findToken, type Networks, type Token } from "./networks";
import type { Quote, SignedPayment } from "./types";

/** A quote, with what it takes to answer it. */
export type Way = {
  quote: Quote;
  offer: Offer;
  accepted: Record<string, unknown>;
  /** The preference that got this offer. */
  headers?: Record<string, string>;
  redirect?: SignedPayment["redirect"];
  /** The bridge to pay first, and the seller's entry that it is to pay. */
  ahead?: { url: string; method: string; offer: Offer; accepted: Record<string, unknown> };
};

/** The entries that this client can sign, and why it cannot sign the others. */
export function readWays(
  networks: Networks,
  offer: Offer,
  url?: string,
): { ways: Way[]; problems: string[] } {
  const problems = new Set<string>();
  const ways = offer.accepts.flatMap((accepted) => {
    try {
      return { quote: { url, ...readQuote(networks, offer, accepted) }, offer, accepted };
    } catch (error) {
      problems.add(messageOf(error));
      return [];
    }
  });
  return { ways, problems: [...problems] };
}

function readQuote(networks: Networks, offer: Offer, accepted: Record<string, unknown>): Quote {
  const { scheme, amount, maxTimeoutSeconds, extra, ...named } = parseRequirements(
    offer.x402Version,
    accepted,
  );
  const network = networks.idOf(named.network);
  if (!network) throw new Error(`${JSON.stringify(named.network)} is not a known EVM network`);
  if (scheme !== "exact" && scheme !== "upto")
    throw new Error(`the scheme ${JSON.stringify(scheme)} is unknown`);

  const asset = addressIn("asset", named.asset);
  const method = methodOf(scheme, extra);
  const payTo = addressIn("payTo", named.payTo);
  const facilitator = (): Address => addressIn("extra.facilitatorAddress", extra.facilitatorAddress);
  if (scheme === "upto") facilitator();
  if (method !== "permit2" && !hasDomain(extra)) throw new Error("extra lacks the token's name and version");
  const token = findToken(networks, network, asset);
  return {
    scheme,
    method,
    network,
    asset,
    ...(method === "permit" ? { payTo: facilitator(), forwardsTo: payTo } : { payTo }),
    amount: String(amount),
    symbol: token?.symbol ?? null,
    decimals: token?.decimals ?? null,
    usd: usdOf(amount, token),
    maxTimeoutSeconds,
    extra,
    bridge: extra.bridge as BridgeTarget | undefined,
  };
}

function methodOf(scheme: string, extra: Quote["extra"]): Quote["method"] {
  const { assetTransferMethod: method = "eip3009", signatureType } = extra;
  if (scheme === "upto" || method === "permit2") return "permit2";
  if (method !== "eip3009") throw new Error(`the transfer method ${JSON.stringify(method)} is unknown`);
  return signatureType === "permit" ? "permit" : "eip3009";
}

export function hasDomain({ name, version }: Quote["extra"]): boolean {
  return typeof name === "string" && typeof version === "string";
}

function addressIn(field: string, value: unknown): Address {
  if (typeof value === "string" && isAddress(value, { strict: false }) && value !== zeroAddress)
    return getAddress(value);
  throw new Error(`${field} is not an address`);
}

/** Rounded up, so that no amount is free. */
export function usdOf(amount: bigint, token: Token | undefined): string | null {
  if (!token?.usdPrice) return null;
  const one = 10n ** BigInt(token.decimals);
  const usd = (amount * token.usdPrice + one - 1n) / one;
  return formatAmount(usd < 2n ** 255n ? usd : 2n ** 255n, USD_DECIMALS);
}

export function describeAmount({ decimals, symbol, asset, network }: Quote, amount: bigint): string {
  const size = decimals === null ? `${amount} base units of` : formatAmount(amount, decimals);
  return `${size} ${symbol ?? asset} on ${network}`;
}
