import type { Core } from "@/lib/core/core";
import { describeNetworks, findPriceToken, findRail } from "@/lib/core/rails/find-rail";
import { type Authorization, type Rail, schemeOf, type Terms } from "@/lib/core/rails/rail";
import { InvalidAddressError } from "@/lib/protocol/address";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { parseRequirements, type Requirements } from "@/lib/protocol/x402/requirements";
import { floatAddresses } from "./float-addresses";

/** `target` is set when `terms` pay the bridge, and is what the seller then gets. */
export type Price = { rail: Rail; terms: Terms; target?: Price };

/** Reads a seller's requirements against the operator's networks and tokens, whatever the seller calls them. */
export function readPrice(core: Core, requirements: Requirements): Price {
  const { scheme, network, asset, amount, payTo, extra, maxTimeoutSeconds } = requirements;

  const rail = findRail(core, network);
  if (!rail) {
    throw new PaymentRefusedError(
      "invalid_network",
      `${JSON.stringify(network)} is not served here; use ${describeNetworks(core)}.`,
    );
  }
  const method = rail.readMethod(scheme, extra);
  const token = findPriceToken(rail, asset);
  if (!token)
    throw invalid(
      `${JSON.stringify(asset)} is not a token that this instance accepts on ${rail.network.name}.`,
    );
  if (amount === 0n) throw invalid("The amount must be more than 0.");
  if (token.confidential && (method.permit2 || method.upto || extra.bridge))
    throw invalid(
      `${token.symbol} is confidential, and pays only "exact", by EIP-3009, straight to the seller.`,
    );
  if (method.upto && !rail.network.tokens.includes(token))
    throw invalid(`"upto" takes dollar tokens only, not ${token.symbol}.`);
  const bridge = [rail.network.contracts.bridge, floatAddresses(core).get(rail)].find(
    (address) => address?.toLowerCase() === payTo.toLowerCase(),
  );
  if (!method.permit2 && extra.bridge && bridge) {
    const target = readDelivery(
      core,
      parseRequirements(2, { ...(extra.bridge as object), scheme, extra: {} }),
    );
    return { rail, terms: { ...method, token, amount, payTo: bridge }, target };
  }
  if (bridge && bridge === floatAddresses(core).get(rail))
    throw invalid("payTo: this is the bridge's float, which sends back what pays no seller.");
  try {
    return {
      rail,
      terms: { ...method, token, amount, maxTimeoutSeconds, payTo: rail.parseRecipient(payTo) },
    };
  } catch (error) {
    throw error instanceof InvalidAddressError ? invalid(`payTo: ${error.message}.`) : error;
  }
}

/** What the bridge is to pay a seller. That transfer is this instance's own, so the terms need not name a fee payer. */
export function readDelivery(core: Core, requirements: Requirements): Price {
  const feePayer = findRail(core, requirements.network)?.signers[0];
  const price = readPrice(core, { ...requirements, extra: { feePayer, ...requirements.extra } });
  if (price.terms.token.confidential) throw onlyItsOwnToken(price);
  return price;
}

export function onlyItsOwnToken({ terms: { token } }: Price): PaymentRefusedError {
  return new PaymentRefusedError(
    "unsupported_token",
    `A price in ${token.symbol}, which is confidential, is paid in that token only.`,
  );
}

export function readAuthorization(core: Core, payment: Payment, { rail, terms }: Price): Authorization {
  if (payment.scheme !== schemeOf(terms)) {
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `The scheme ${JSON.stringify(payment.scheme)} is not what is asked for; use "${schemeOf(terms)}".`,
    );
  }
  if (findRail(core, payment.network) !== rail) {
    const wanted = payment.version === 1 ? rail.network.name : rail.network.id;
    throw new PaymentRefusedError(
      "invalid_network",
      `The payment is on network ${JSON.stringify(payment.network)}, not on ${wanted}.`,
    );
  }
  return rail.readPayment(payment.payload, { ...terms, x402Version: payment.version }, payment.extensions);
}

function invalid(message: string): PaymentRefusedError {
  return new PaymentRefusedError("invalid_payment_requirements", message);
}
