import type { Core } from "@/lib/core/core";
import { findRail } from "@/lib/core/rails/find-rail";
import type { Authorization, Peeked, Rail } from "@/lib/core/rails/rail";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import { floatAddresses } from "@/lib/features/facilitator/float-addresses";
import { readAuthorization } from "@/lib/features/facilitator/read-authorization";
import type { IndirectReader, Sale } from "@/lib/features/facilitator/read-sale";
import { type Asset, findNamedToken, isDollar, isSameAsset } from "@/lib/features/swaps/asset";
import { offersOf } from "@/lib/features/swaps/solver-offers";
import { worthOf } from "@/lib/protocol/swaps/pricing";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { toBridgedPurchase } from "./bridged-purchase";
import { findSource } from "./bridges";
import { assetsOn, type FloatNetwork } from "./float/wallets";
import { recentMarket } from "./market";
import { parseProof, redeemProof } from "./proof";

/** Reads a proof from `/bridge/settle`, a payment to the bridge, or one in a token whose worth only solvers know. */
export const readIndirect: IndirectReader = async (core, payment, sale) => {
  if (sale.price.terms.upto || payment.scheme === "upto") return undefined;
  const proof = parseProof(payment.payload);
  if (proof) return redeemProof(core, proof, sale);

  const asked = { rail: sale.price.rail, token: sale.price.terms.token };
  const rail = payment.scheme === "exact" ? findRail(core, payment.network) : undefined;
  if (floatAddresses(core).get(asked.rail) === sale.price.terms.payTo)
    throw new PaymentRefusedError(
      "invalid_payment_requirements",
      "The seller's address is the bridge's float.",
    );
  if (asked.token.confidential) return undefined;
  const source = rail && findSource(core, rail, asked.rail);
  if (source && "byFloat" in source) {
    const signed = readForFloat(source, payment, sale);
    if (signed) return toBridgedPurchase(core, source, signed, sale);
  } else if (source) {
    const peeked = source.rail.peek(payment.payload);
    // A permit names no recipient, so its token alone decides.
    const from =
      (peeked.payTo ?? source.bridge) === source.bridge && findPaidIn(source.rail, payment, peeked, sale);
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

/** Gives nothing for a payment to another address. Not every payload shows whom it pays before it is read against terms. */
function readForFloat(
  source: FloatNetwork,
  payment: Payment,
  { sourceToken }: Sale,
): Authorization | undefined {
  const { rail, bridge: payTo } = source;
  const { asset = payment.asset ?? sourceToken, amount } = rail.peek(payment.payload);
  const token = asset === undefined ? assetsOn(source)[0]?.token : findNamedToken(rail, asset);
  if (!token) throw unknownToken(rail);
  try {
    const method = rail.readMethod("exact", rail.offerExtra(token) ?? {});
    return rail.readPayment(payment.payload, { ...method, token, payTo, amount });
  } catch (error) {
    if (error instanceof PaymentRefusedError && error.reason.endsWith("recipient_mismatch")) return undefined;
    throw error;
  }
}

/** A v1 transfer does not name its token. Unless the request does, it is the one that a v1 offer lists for that network. */
function findPaidIn(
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
  throw unknownToken(rail);
}

function unknownToken(rail: Rail): PaymentRefusedError {
  return new PaymentRefusedError(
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
