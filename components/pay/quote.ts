import { getAddress } from "viem";
import { findAsset, isOnEvm, worth, type AnyAsset } from "@/components/wallet/assets";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { SUBSCRIPTION, type Subscription } from "@/lib/protocol/gate/subscription";
import { familyOf } from "@/lib/protocol/rail-family";
import type { BridgeTarget } from "@/lib/protocol/x402/bridge";
import { decodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import type { Offer } from "@/lib/protocol/x402/offer";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { embargoOf, type PaywallCall } from "./paywall-call";

/** The paywall strips an origin's offer header, so an offer has the one shape that Meterlock writes. */
export type OwnOffer = Omit<Offer, "accepts"> & {
  accepts: [RequirementsV2, ...RequirementsV2[]];
  resource: { url: string; description: string; serviceName: string };
};

export type Transfer = AnyAsset & { amount: string; payTo: string };

/** One way to pay for a call. It is plain JSON, so that it can be saved with a payment. */
export type Quote = Transfer & {
  call: PaywallCall;
  offer: OwnOffer;
  /** The entry that is paid. A saved payment may lack it, and then its offer has only one. */
  accepted?: RequirementsV2;
  /** What the seller gets, when the buyer pays the bridge. */
  delivery?: Transfer;
  /** The ISO time until which the answer is sealed. */
  embargoUntil?: string;
};

type Context = Pick<Quote, "call" | "offer" | "embargoUntil">;

/** `null` for an answer that asks for no payment. */
export function readOffer(response: Response): OwnOffer | null {
  const header = response.headers.get(OFFER_HEADER);
  return response.status === 402 && header ? (decodeHeader(header) as OwnOffer) : null;
}

function readTransfer({ network, asset, amount, payTo }: BridgeTarget, networks: AnyNetworkView[]): Transfer {
  const known = findAsset(networks, network, asset);
  if (!known)
    throw new Error(`The price is in a token on ${network} that this page does not know. Reload the page.`);
  return { ...known, amount, payTo: isOnEvm(known) ? getAddress(payTo) : payTo };
}

export function quoteFor(
  { call, offer, embargoUntil }: Context,
  accepted: RequirementsV2,
  networks: AnyNetworkView[],
): Quote {
  const target = accepted.extra.bridge as BridgeTarget | undefined;
  const delivery = target && readTransfer(target, networks);
  return { ...readTransfer(accepted, networks), call, offer, accepted, delivery, embargoUntil };
}

/** The seller's own terms: those on `network` if it has any there, or else the first that a browser can pay. */
export function directQuote(context: Context, networks: AnyNetworkView[], network?: string): Quote {
  const own = context.offer.accepts.filter(({ extra }) => !extra.bridge);
  const entry =
    own.find((other) => other.network === network) ??
    own.find((other) => familyOf(other.network) !== "stellar") ??
    own[0];
  return quoteFor(context, entry ?? context.offer.accepts[0], networks);
}

/** One quote for each network that the seller has an address on, and one through the bridge for each other family. */
export function networkQuotes(context: Context, networks: AnyNetworkView[]): Quote[] {
  const { accepts } = context.offer;
  const entries = accepts.filter(({ extra }) => !extra.bridge);
  for (const entry of accepts) {
    if (!entries.some(({ network }) => familyOf(network) === familyOf(entry.network))) entries.push(entry);
  }
  return entries
    .filter((entry) => entry === entries.find(({ network }) => network === entry.network))
    .map((entry) => quoteFor(context, entry, networks));
}

/** Of `quotes`, the one that the same wallet would pay as `chosen`. */
export function nearestTo(chosen: Quote, quotes: Quote[]): Quote | undefined {
  const { id } = chosen.network;
  return (
    quotes.find(({ network }) => network.id === id) ??
    quotes.find(({ network }) => familyOf(network.id) === familyOf(id))
  );
}

export function readQuote(response: Response, call: PaywallCall, networks: AnyNetworkView[]): Quote | null {
  const offer = readOffer(response);
  return offer && directQuote({ call, offer, embargoUntil: embargoOf(response.headers) }, networks);
}

export function acceptedOf({ accepted, offer }: Quote): RequirementsV2 {
  return accepted ?? offer.accepts[0];
}

export function paysByPermit(quote: Quote): boolean {
  return acceptedOf(quote).extra.signatureType === "permit";
}

/** Whether the amount is only the most that can be taken. */
export function chargesByUse(quote: Quote): boolean {
  return acceptedOf(quote).scheme === "upto";
}

export function paysOverPermit2(quote: Quote): boolean {
  return chargesByUse(quote) || acceptedOf(quote).extra.assetTransferMethod === "permit2";
}

export function extensionOf<Info>({ offer }: Quote, name: string): Info | undefined {
  return (offer.extensions as Record<string, { info: Info } | undefined> | undefined)?.[name]?.info;
}

/** Whether approving Permit2 takes a transaction, because the token has no permits. */
export function mayNeedGas(quote: Quote): boolean {
  return paysOverPermit2(quote) && !extensionOf(quote, SPONSORED_APPROVAL);
}

export function subscriptionOf(quote: Quote): Subscription | undefined {
  return extensionOf<Subscription>(quote, SUBSCRIPTION);
}

export function deliveryOf(quote: Quote): Transfer {
  return quote.delivery ?? quote;
}

/** What the seller asks. */
export function priceOf(quote: Quote): string {
  return costOf(deliveryOf(quote));
}

/** What leaves the wallet, with any fee. */
export function costOf(transfer: Transfer): string {
  return worth(transfer.amount, transfer);
}

export function payLabel(quote: Quote): string {
  return `${subscriptionOf(quote) ? "Subscribe for" : chargesByUse(quote) ? "Pay up to" : "Pay"} ${costOf(quote)}`;
}
