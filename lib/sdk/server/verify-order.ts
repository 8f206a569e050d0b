import { PaymentRefusedError, type RefusalReason } from "@/lib/protocol/x402/refusal";
import { unavailable } from "./errors";
import type { Facilitator, Refusal } from "./facilitator";
import type { Order } from "./read-order";
import type { Terms } from "./terms";

/** About the facilitator rather than the payment, so another may take it. */
export const NOT_SERVED_HERE = /^unsupported_|network|^invalid_(scheme|x402_version|payment_requirements)$/;
/** What facilitators say of a payment that has been settled. */
const MAY_BE_SETTLED = /nonce|duplicate|simulation|transaction_state/;

export function toError({ reason, message }: Refusal): PaymentRefusedError {
  // The terms are the seller's, so a fault in them is no malformed payment.
  const blamed = reason === "invalid_payment_requirements" ? "unsupported_token" : reason;
  return new PaymentRefusedError(blamed as RefusalReason, message);
}

/** The facilitators to settle with start at the one that found the payment valid. */
export type VerifiedOrder = { facilitators: Facilitator[]; fundsChecked: boolean };

export async function verifyOrder(terms: Terms, order: Order): Promise<VerifiedOrder> {
  const candidates = await order.facilitators();
  let silence: { error: unknown } | undefined;
  let declined: Refusal | undefined;
  for (const facilitator of candidates) {
    const verdict = await facilitator.verify(order.request());
    if (verdict.is === "valid" && order.payerIsUnsigned && verdict.payer !== order.payer)
      throw new PaymentRefusedError(
        "invalid_exact_evm_payload_signature",
        "The proof was given to another payer.",
      );
    if (verdict.is === "valid")
      return {
        facilitators: [facilitator, ...candidates.filter((other) => other !== facilitator)],
        fundsChecked: verdict.fundsChecked ?? true,
      };
    if (verdict.is === "unreached") {
      silence = verdict;
      terms.report(verdict.error, "facilitator");
    } else if (NOT_SERVED_HERE.test(verdict.reason)) declined = verdict;
    // The silent one may have settled it for another of the seller's processes, and still owe the answer.
    else if (silence && MAY_BE_SETTLED.test(verdict.reason)) break;
    else throw toError(verdict);
  }
  throw declined && !silence ? toError(declined) : unavailable("facilitator");
}
