import {
  type BridgeInfo,
  PREFERRED_NETWORK_HEADER,
  PREFERRED_TOKEN_HEADER,
} from "@/lib/protocol/x402/bridge";
import type { Offer } from "@/lib/protocol/x402/offer";
import type { Buyer } from "./buyer";
import { type Call, discard, sendOnce } from "./call";
import type { Token } from "./networks";
import { readWays, type Way } from "./quote";
import { extensionOf, peekJson, readOffer, toOffer } from "./read-offer";

/** The seller answered a repeated request without asking for payment, so that is the call's answer. */
export type Unpaid = { response: Response };

/** A way to pay in a token that the offer does not list: from the seller if it has one, or else from its bridge. */
export async function findWayIn(
  buyer: Buyer,
  call: Call,
  offer: Offer,
  token: Token,
): Promise<Way | Unpaid | undefined> {
  const networks = await buyer.networks();
  const wayIn = (from: Offer): Way | undefined =>
    readWays(networks, from, call.url).ways.find(
      ({ quote }) => quote.network === token.network && quote.asset === token.address,
    );

  // A v1 payment does not name its token, so only v2 sellers are asked.
  if (offer.x402Version === 2) {
    const headers = { [PREFERRED_TOKEN_HEADER]: token.address, [PREFERRED_NETWORK_HEADER]: token.network };
    const response = await sendOnce(call, headers).catch(() => undefined);
    if (response?.ok) return { response };
    const way = response && (await readOffer(response).then(wayIn, () => undefined));
    if (response) discard(response);
    if (way) return { ...way, headers };
  }

  const url = settleUrlOf(buyer, call, offer);
  // The bridge does not reach Stellar.
  const target = readWays(networks, offer, undefined, ["evm", "solana"]).ways.find(
    ({ quote }) => quote.scheme === "exact" && !quote.bridge,
  );
  if (!url || !target) return undefined;
  const { accepted } = target;
  try {
    const response = await buyer.fetch(new URL("quote", url).href, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({
        targetAccept: accepted,
        sourceChain: token.network,
        sourceAsset: token.address,
      }),
      redirect: "error",
      signal: call.signal,
    });
    const way = wayIn(toOffer({ x402Version: 2, accepts: (await peekJson(response))?.accepts }));
    return way?.quote.bridge && { ...way, ahead: { url, method: call.method, offer, accepted } };
  } catch {
    call.signal.throwIfAborted();
    return undefined;
  }
}

/** The seller names this URL, so it must be HTTPS, or on the host of the seller or of the buyer's gateway. */
function settleUrlOf({ options }: Buyer, call: Call, offer: Offer): string | undefined {
  const { settleEndpoint = "" } = Object(extensionOf(offer, "bridge")?.info) as Partial<BridgeInfo>;
  if (typeof settleEndpoint !== "string" || !URL.canParse(settleEndpoint)) return undefined;
  const { protocol, hostname, href, pathname } = new URL(settleEndpoint);
  const near = [call.url, options.gateway].some((known) => known && new URL(known).hostname === hostname);
  return (protocol === "https:" || (protocol === "http:" && near)) && pathname.endsWith("/bridge/settle")
    ? href
    : undefined;
}
