import type { Core } from "@/lib/core/core";
import { findRail } from "@/lib/core/rails/find-rail";
import type { Peeked, Rail } from "@/lib/core/rails/rail";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import { readAuthorization } from "@/lib/features/facilitator/read-authorization";
import type { IndirectReader, Sale } from "@/lib/features/facilitator/read-sale";
import { type Asset, findNamedToken, isDollar, isSameAsset } from "@/lib/features/swaps/asset";
import { offersOf } from "@/lib/features/swaps/solver-offers";
import { worthOf } from "@/lib/protocol/swaps/pricing";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { toBridgedPurchase } from "./bridged-purchase";
import { findBridge } from "./bridges";
import { recentMarket } from "./market";
import { parseProof, redeemProof } from "./proof";

/** Reads a proof from `/bridge/settle`, a payment to the bridge, or one in a token whose worth only solvers know. */
export const readIndirect: IndirectReader = async (core, payment, sale) => {
  if (sale.price.terms.upto || payment.scheme === "upto") return undefined;
  const proof = parseProof(payment.payload);
  if (proof) return redeemProof(core, proof, sale);

  const asked = { rail: sale.price.rail, token: sale.price.terms.token };
  const rail = payment.scheme === "exact" ? findRail(core, payment.network) : undefined;
  const source = rail && findBridge(core, rail);
  if (source) {
    const peeked = source.rail.peek(payment.payload);
    // A permit names no recipient, so its token alone decides.
    const from =
      (peeked.payTo ?? source.bridge) === source.bridge && findSource(source.rail, payment, peeked, sale);
    if (from && !isSameAsset(from, asked)) {
      const signed = source.rail.readPayment(payment.payload, {
        token: from.token,
        payTo: source.bridge,
        amount: peeked.amount,
      });
      return toBridgedPurchase(core, source, signed, sale);
    }
  }
  return isDollar(asked) ? undefined : atSolversPrice(core, payment, sale, asked);
};

/** A v1 transfer does not name its token. Unless the request does, it is the one that a v1 offer lists for that network. */
function findSource(
  rail: Rail,
  payment: Payment,
  peeked: Peeked,
  { price, sourceToken }: Sale,
): Asset | undefined {
  const name = peeked.asset ?? payment.asset ?? sourceToken;
  if (name === undefined && peeked.payTo === undefined)
    return rail === price.rail ? { rail, token: price.terms.token } : undefined;
  const token = name
    ? findNamedToken(rail, name)
    : rail.network.tokens.find(
        (other) =>
          other.signatures.includes("eip3009") && !(rail === price.rail && other === price.terms.token),
      );
  if (token) return { rail, token };
  throw new PaymentRefusedError(
    "unsupported_token",
    `The payment is in a token that this instance does not take on ${rail.network.name}.`,
  );
}

/** The worth goes into the seller's figures only, and is 0 while no solver prices the token. */
async function atSolversPrice(
  core: Core,
  payment: Payment,
  { price, goods }: Sale,
  asked: Asset,
): Promise<Purchase> {
  const authorization = readAuthorization(core, payment, price);
  const [offer] = offersOf((await recentMarket(core)).offers, asked);
  const usd = worthOf(price.terms.amount, {
    decimals: asked.token.decimals,
    usdPrice: offer?.usdPrice ?? 0n,
  });
  return { ...goods, rail: price.rail, authorization, usd };
}
