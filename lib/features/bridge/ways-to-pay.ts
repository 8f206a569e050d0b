import { allTokens } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { findRail } from "@/lib/core/rails/find-rail";
import { type Rail, schemeOf } from "@/lib/core/rails/rail";
import { onlyItsOwnToken, type Price } from "@/lib/features/facilitator/read-authorization";
import { type Asset, describeAsset, findNamedToken, isNamed, isSameAsset } from "@/lib/features/swaps/asset";
import type { BridgeTarget } from "@/lib/protocol/x402/bridge";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Requirements } from "@/lib/protocol/x402/requirements";
import { bridgesOf, findBridge } from "./bridges";
import { quoteFloat } from "./float/quote";
import { assetsOn, floatSources } from "./float/wallets";
import { type Market, recentMarket } from "./market";
import { quoteBridge, type Wanted } from "./quote";

/** One entry for an offer's `accepts`. */
export type Way = Price & { extra: Record<string, unknown> };

export type Preference = { network?: string; token?: string };

/** The seller's own terms, and every other token that a stock client can sign for and a solver or the float can take now. */
export async function waysToPay(core: Core, price: Price): Promise<Way[]> {
  if (price.terms.token.confidential) return [directWay(price)];
  const asked = { rail: price.rail, token: price.terms.token };
  const sources = (price.terms.upto ? [] : bridgesOf(core))
    .filter(({ rail }) => rail.family === price.rail.family)
    .flatMap(({ rail }) => rail.network.tokens.map((token) => ({ rail, token })))
    .filter((from) => from.token.signatures.includes("eip3009") && !isSameAsset(from, asked));
  const [market, floated] = await Promise.all([
    sources.length > 0 && recentMarket(core),
    price.terms.upto ? [] : floatWays(core, price),
  ]);
  const bridged = sources.flatMap(
    (from) => (market && unlessRefused(() => solversWay(core, market, price, from))) || [],
  );
  const direct = unlessRefused(() => directWay(price));
  if (!direct) return [...bridged, ...floated];
  // A stock client takes the first entry on its network, and cannot sign a permit.
  return price.terms.permit2 || asked.token.signatures.includes("eip3009")
    ? [direct, ...bridged, ...floated]
    : [...bridged, direct, ...floated];
}

/** Throws `PaymentRefusedError`, saying why, if the preferred token cannot pay this price. */
export async function preferredWay(core: Core, price: Price, preference: Preference): Promise<Way> {
  if (price.terms.token.confidential) return confidentialWay(core, price, preference);
  const from = findPreferred(core, price, preference);
  if (isSameAsset(from, { rail: price.rail, token: price.terms.token })) return directWay(price);
  if (price.terms.upto)
    throw new PaymentRefusedError(
      "unsupported_token",
      "A route that charges by use is paid in its own token only.",
    );
  if (from.rail.family !== price.rail.family) return floatWay(core, price, from);
  return solversWay(core, await recentMarket(core), price, from);
}

function confidentialWay(core: Core, price: Price, { network, token: name }: Preference): Way {
  const isHere = !network || findSourceRail(core, network) === price.rail;
  if (isHere && (!name || isNamed(price.terms.token, name))) return directWay(price);
  throw onlyItsOwnToken(price);
}

/** Also by AnySpend's spelling, such as `base-mainnet`. */
export function findSourceRail(core: Core, network: string): Rail | undefined {
  return findRail(core, network.trim().replace(/-mainnet$/i, ""));
}

function findPreferred(core: Core, price: Price, { network, token: name }: Preference): Asset {
  const named = network ? findSourceRail(core, network) : undefined;
  if (network && !named)
    throw new PaymentRefusedError("invalid_network", `${quoted(network)} is not a network of this instance.`);
  for (const rail of named ? [named] : [price.rail, ...core.rails]) {
    const token = name ? findNamedToken(rail, name) : rail.network.tokens[0];
    if (token) return { rail, token };
  }
  const symbols = allTokens((named ?? price.rail).network).map(({ symbol }) => symbol);
  throw new PaymentRefusedError(
    "unsupported_token",
    `${quoted(name ?? "")} is not a token that this instance takes; use ${symbols.join(", ")}.`,
  );
}

export function directWay(price: Price): Way {
  const { rail, terms } = price;
  const overPermit2 = terms.permit2 ? rail.permit2Extra(terms.token, schemeOf(terms)) : undefined;
  return { ...price, extra: overPermit2 ?? extraOf({ rail, token: terms.token }) };
}

function solversWay(core: Core, market: Market, price: Price, from: Asset): Way {
  const { amount } = quoteBridge(core, market, wantedFor(price, from));
  return bridgedWay(price, from, findBridge(core, from.rail)?.bridge ?? "", amount);
}

async function floatWay(core: Core, price: Price, from: Asset): Promise<Way> {
  const quote = await quoteFloat(core, wantedFor(price, from));
  return bridgedWay(price, from, quote.from.address, quote.amount);
}

async function floatWays(core: Core, price: Price): Promise<Way[]> {
  const sources = floatSources(core, price.rail).flatMap(assetsOn);
  const ways = await Promise.all(sources.map((from) => floatWay(core, price, from).catch(ignoreRefusal)));
  return ways.flatMap((way) => way ?? []);
}

function wantedFor({ rail, terms }: Price, from: Asset): Wanted {
  return { from, to: { rail, token: terms.token }, amountOut: terms.amount };
}

function bridgedWay({ rail, terms }: Price, from: Asset, payTo: string, amount: bigint): Way {
  const bridge: BridgeTarget = {
    network: rail.network.id,
    asset: terms.token.address,
    payTo: terms.payTo,
    amount: String(terms.amount),
  };
  return {
    rail: from.rail,
    terms: { token: from.token, payTo, amount },
    extra: { ...extraOf(from), bridge },
    target: { rail, terms },
  };
}

function extraOf(asset: Asset): Record<string, unknown> {
  const extra = asset.rail.offerExtra(asset.token);
  if (extra) return extra;
  throw new PaymentRefusedError("unsupported_token", `${describeAsset(asset)} cannot pay by a signature.`);
}

export function toRequirements({ rail, terms, extra }: Way, maxTimeoutSeconds: number): Requirements {
  return {
    scheme: schemeOf(terms),
    network: rail.network.id,
    amount: terms.amount,
    asset: terms.token.address,
    payTo: terms.payTo,
    maxTimeoutSeconds,
    extra,
  };
}

export function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    return ignoreRefusal(error);
  }
}

export function ignoreRefusal(error: unknown): undefined {
  if (error instanceof PaymentRefusedError) return undefined;
  throw error;
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 100));
}
