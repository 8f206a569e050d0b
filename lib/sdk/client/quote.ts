import { type Address, zeroAddress } from "viem";
import { formatAmount, USD_DECIMALS } from "@/lib/protocol/money";
import { familyOf, RAIL_FAMILIES, type RailFamily } from "@/lib/protocol/rail-family";
import { MAX_STROOPS } from "@/lib/protocol/stellar/networks";
import type { BridgeTarget } from "@/lib/protocol/x402/bridge";
import type { Offer } from "@/lib/protocol/x402/offer";
import { parseRequirements } from "@/lib/protocol/x402/parse-requirements";
import { parseOtherRecipient, readAddress } from "../addresses";
import { optionFor } from "./payers";
import { extensionOf } from "./read-offer";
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

/** The most that a transfer can move. */
const MAX_AMOUNTS = { solana: 2n ** 64n - 1n, stellar: MAX_STROOPS };

/** The entries that signers of these families can sign, and why they cannot sign the others. */
export function readWays(
  networks: Networks,
  offer: Offer,
  url?: string,
  families: readonly RailFamily[] = RAIL_FAMILIES,
): { ways: Way[]; problems: string[] } {
  const problems = new Set<string>();
  const ways = offer.accepts.flatMap((accepted) => {
    try {
      const quote = { url, ...readQuote(networks, offer, accepted) };
      const family = familyOf(quote.network);
      if (!families.includes(family))
        throw new Error(`${quote.network} needs the option ${optionFor(family)}`);
      return { quote, offer, accepted };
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
  if (!network) throw new Error(`${JSON.stringify(named.network)} is not a known network`);
  if (scheme !== "exact" && scheme !== "upto")
    throw new Error(`the scheme ${JSON.stringify(scheme)} is unknown`);

  const family = familyOf(network);
  if (family !== "evm") checkTransfer(family, offer, { scheme, amount, extra });
  const asset = addressIn(family, "asset", named.asset);
  const method = family === "evm" ? methodOf(scheme, extra) : family;
  const payTo = addressIn(family, "payTo", named.payTo);
  if (family !== "evm") parseOtherRecipient(network, payTo);
  const facilitator = (): string => addressIn(family, "extra.facilitatorAddress", extra.facilitatorAddress);
  if (scheme === "upto") facilitator();
  if ((method === "eip3009" || method === "permit") && !hasDomain(extra))
    throw new Error("extra lacks the token's name and version");
  const token = findToken(networks, network, asset);
  return {
    scheme,
    method,
    network,
    asset,
    ...(method === "permit" ? { payTo: facilitator(), forwardsTo: payTo as Address } : { payTo }),
    amount: String(amount),
    symbol: token?.symbol ?? null,
    decimals: token?.decimals ?? null,
    usd: usdOf(amount, token),
    maxTimeoutSeconds,
    extra,
    bridge: extra.bridge as BridgeTarget | undefined,
  };
}

function checkTransfer(
  family: keyof typeof MAX_AMOUNTS,
  { x402Version }: Offer,
  { scheme, amount, extra }: { scheme: string; amount: bigint; extra: Quote["extra"] },
): void {
  if (scheme !== "exact") throw new Error(`only the exact scheme is paid on ${family}`);
  if (amount === 0n || amount > MAX_AMOUNTS[family]) throw new Error(`${family} cannot transfer that amount`);
  if (family === "solana") addressIn(family, "extra.feePayer", extra.feePayer);
  else if (x402Version === 1 || extra.areFeesSponsored !== true)
    throw new Error("Stellar is paid only in x402 v2, with extra.areFeesSponsored");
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

function addressIn(family: RailFamily, field: string, value: unknown): string {
  const address = readAddress(family, value);
  if (address && address !== zeroAddress) return address;
  throw new Error(`${field} is not an address${family === "evm" ? "" : ` on ${family}`}`);
}

/** An extension of the offer with the buyer's part added, or nothing if it is not offered. */
export function withInfo({ offer }: Way, name: string, info: object): object {
  const offered = extensionOf(offer, name);
  return offered ? { [name]: { ...offered, info: { ...(offered.info as object), ...info } } } : {};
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
