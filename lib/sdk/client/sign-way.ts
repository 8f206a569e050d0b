import { encodeHeader, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { answerOffer } from "@/lib/protocol/x402/offer";
import { PAYMENT_IDENTIFIER } from "@/lib/protocol/x402/payment-identifier";
import type { Buyer } from "./buyer";
import { requireNode } from "./chain";
import { railSigner } from "./payers";
import { type Way, withInfo } from "./quote";
import { requireSafe } from "./rail-checks";
import type { RailPayment } from "./rail-signer";
import { random, type Signed, signEvm } from "./sign-evm";
import type { SignedPayment } from "./types";

type OfRail = Partial<Pick<RailPayment, "fate" | "complete">>;

/** `complete` lets the signature out, and gives the same payment in the form to send. */
type SignedWay = {
  payment: SignedPayment;
  fate?: RailPayment["fate"];
  complete?: () => Promise<SignedPayment>;
};

/** A seller must not be able to keep a payment, and its share of the budget, for as long as it likes. */
const MAX_LIFETIME_SECONDS = 3600;

export async function signWay(buyer: Buyer, way: Way, payer: string): Promise<SignedWay> {
  const { fate, complete, ...signed } = await sign(buyer, way, payer);
  const id = `pay_${random(16).slice(2)}`;
  return {
    payment: toPayment(way, payer, id, signed),
    fate,
    complete: complete && (async () => toPayment(way, payer, id, { ...signed, payload: await complete() })),
  };
}

async function sign(buyer: Buyer, way: Way, payer: string): Promise<Signed & OfRail> {
  const { quote } = way;
  const maxTimeoutSeconds = Math.min(Math.ceil(quote.maxTimeoutSeconds), MAX_LIFETIME_SECONDS);
  const rail = railSigner(buyer, quote.network);
  if (!rail) return signEvm(buyer, way, payer, maxTimeoutSeconds);
  const safe = requireSafe({ ...quote, maxTimeoutSeconds }, payer);
  return rail.sign(await requireNode(buyer, quote.network), safe, payer);
}

function toPayment(
  way: Way,
  payer: string,
  id: string,
  { payload, nonce, validBefore, extensions }: Signed,
): SignedPayment {
  const { quote, offer, accepted, ahead } = way;
  const added = { ...extensions, ...withInfo(way, PAYMENT_IDENTIFIER, { id }) };
  const echoed =
    Object.keys(added).length > 0 ? { ...(offer.extensions as object), ...added } : offer.extensions;
  const header = encodeHeader(answerOffer({ ...offer, extensions: echoed }, accepted, payload));
  const payment = { id, quote, payer, nonce, validBefore, redirect: way.redirect };
  if (!ahead) return { ...payment, headers: { ...way.headers, [PAYMENT_HEADER[offer.x402Version]]: header } };

  const viaBridge = {
    url: ahead.url,
    body: JSON.stringify({
      sourcePayment: header,
      targetAccept: ahead.accepted,
      resource: quote.url,
      method: ahead.method,
    }),
    idempotencyKey: random(24),
    header: PAYMENT_HEADER[ahead.offer.x402Version],
  };
  return { ...payment, headers: {}, viaBridge };
}
