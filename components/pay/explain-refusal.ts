import { priceOf, type Quote } from "./quote";

const ALREADY_USED =
  "Your payment was charged, and its answer was sent before this page could show it. Paying now is a second purchase.";

const REASONS: Record<string, string> = {
  duplicate_settlement: ALREADY_USED,
  invalid_exact_evm_nonce_already_used:
    "That payment was already used or cancelled on chain. Paying now is a new purchase.",
  invalid_exact_evm_payload_authorization_valid_before:
    "Your signature expired before it was used. You were not charged. If it happens again, check your clock.",
  invalid_exact_evm_payload_authorization_valid_after:
    "Your signature is dated in the future. You were not charged. Set your device’s clock and try again.",
  invalid_exact_evm_payload_signature:
    "The signature does not belong to the paying account. You were not charged.",
  insufficient_funds: "The account did not hold enough when the payment arrived. You were not charged.",
};

/** Why a payment for `signed` was answered with the new offer `now`. */
export function explainRefusal(signed: Quote, now: Quote): string {
  const reason = String(now.offer.error);
  if (priceOf(signed) !== priceOf(now))
    return `The price changed from ${priceOf(signed)} to ${priceOf(now)}. You were not charged.`;
  if (signed.payTo !== now.payTo || signed.network.id !== now.network.id)
    return "The seller changed the recipient or the network. You were not charged. Check the new terms.";
  return REASONS[reason] ?? `The payment was refused (${reason}). You were not charged.`;
}
