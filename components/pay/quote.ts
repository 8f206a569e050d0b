import { getAddress, isAddressEqual, type Address } from "viem";
import { dollars } from "@/components/ui/money";
import type { Token } from "@/components/wallet/use-funds";
import type { NetworkView } from "@/lib/features/instance/views";
import { toUsd } from "@/lib/protocol/money";
import { decodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import type { Offer } from "@/lib/protocol/x402/offer";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { embargoOf, type PaywallCall } from "./paywall-call";

/** The paywall strips an origin's offer header, so an offer has the one shape that Meterlock writes. */
type OwnOffer = Offer & {
  accepts: [RequirementsV2];
  resource: { url: string; description: string; serviceName: string };
};

/** What a call costs. It is plain JSON, so that it can be saved with a payment. */
export type Quote = {
  call: PaywallCall;
  offer: OwnOffer;
  network: NetworkView;
  token: Token;
  amount: string;
  payTo: Address;
  /** The ISO time until which the answer is sealed. */
  embargoUntil?: string;
};

/** `null` for an answer that asks for no payment. */
export function readQuote(response: Response, call: PaywallCall, networks: NetworkView[]): Quote | null {
  const header = response.headers.get(OFFER_HEADER);
  if (response.status !== 402 || !header) return null;
  const offer = decodeHeader(header) as OwnOffer;
  const [{ network: id, asset, amount, payTo }] = offer.accepts;
  const network = networks.find((known) => known.id === id);
  const token = network?.tokens.find(({ address }) => isAddressEqual(address, getAddress(asset)));
  if (!network || !token)
    throw new Error(`The price is in a token on ${id} that this page does not know. Reload the page.`);
  return {
    call,
    offer,
    network,
    token,
    amount,
    payTo: getAddress(payTo),
    embargoUntil: embargoOf(response.headers),
  };
}

export function priceOf({ amount, token }: Quote): string {
  return dollars(toUsd(BigInt(amount), token.decimals));
}
