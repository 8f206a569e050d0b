import type { Account } from "@/lib/core/auth/guards";
import type { Core } from "@/lib/core/core";
import { findRail } from "@/lib/core/rails/find-rail";
import type { Payment } from "@/lib/protocol/x402/payment";
import { parseRequirements } from "@/lib/protocol/x402/requirements";
import { requireWithinMaximum } from "./charge-usage";
import type { Purchase } from "./find-payment";
import { readAuthorization, readPrice } from "./read-authorization";
import type { IndirectReader } from "./read-sale";

export type Context = { core: Core; caller: Account | null; readIndirect: IndirectReader };

/** Reads what a seller sends to `/verify` or `/settle`. */
export async function readRequest(
  { core, caller, readIndirect }: Context,
  payment: Payment,
  requirements: Record<string, unknown>,
): Promise<Purchase> {
  const offered = readPrice(core, parseRequirements(payment.version, requirements));
  const price = offered.target ?? offered;
  const goods = { seller: caller?.address ?? null, scope: "facilitator", resource: "" };
  const sponsor = caller?.via === "service_key" ? caller.credentialId : undefined;
  const indirect = await readIndirect(core, payment, {
    price,
    goods,
    url: textOf(requirements.resource) ?? payment.url,
    // AnySpend's middleware adds `srcTokenAddress` to the seller's own terms.
    sourceToken: offered.target ? offered.terms.token.address : textOf(requirements.srcTokenAddress),
    serviceKeyId: sponsor,
  });
  return {
    ...(indirect ?? { ...goods, rail: price.rail, authorization: readAuthorization(core, payment, price) }),
    sponsor,
  };
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** At `/settle` an `upto` payment's requirements hold the charge, and only the payment itself the maximum. */
export async function readSettlement(
  context: Context,
  payment: Payment,
  requirements: Record<string, unknown>,
): Promise<Purchase> {
  const rail =
    requirements.scheme === "upto" && payment.version === 2 && findRail(context.core, payment.network);
  if (!rail) return { ...(await readRequest(context, payment, requirements)), afterVerify: true };
  const { amount: charge } = parseRequirements(2, requirements);
  const { amount } = rail.peek(payment.payload);
  requireWithinMaximum(charge, amount);
  const purchase = await readRequest(context, payment, { ...requirements, amount: String(amount) });
  return { ...purchase, charge, afterVerify: true };
}
