import { assetKey, worthIn } from "@/components/wallet/assets";
import { deliveryOf, priceOf, type Quote } from "./quote";

const ALREADY_USED =
  "Your payment was charged, and its answer was sent before this page could show it. Paying now is a second purchase.";

const REASONS: Record<string, string> = {
  invalid_exact_evm_nonce_already_used:
    "That payment was already used or cancelled on chain. Paying now is a new purchase.",
  invalid_exact_evm_payload_authorization_valid_before:
    "Your signature expired before it was used. You were not charged. If it happens again, check your clock.",
  invalid_exact_evm_payload_authorization_valid_after:
    "Your signature is dated in the future. You were not charged. Set your device’s clock and try again.",
  invalid_exact_evm_payload_signature:
    "The signature does not belong to the paying account. You were not charged.",
  invalid_exact_svm_transaction_expired:
    "Your transaction expired before it was used. You were not charged. Try again, and sign within a minute.",
  insufficient_funds: "The account did not hold enough when the payment arrived. You were not charged.",
  permit2_allowance_required:
    "Permit2 could not move your token when the payment arrived. You were not charged. Try again to approve it.",
  no_liquidity:
    "The bridge cannot pay the seller for that token right now. You were not charged. Try later, or pay with another token.",
  stale_quote:
    "The swap’s rate moved before your payment arrived. You were not charged. Check the new amount.",
  amount_too_small:
    "The price is too small to swap. You were not charged. Pay with the token that the seller asks for.",
  unsupported_token: "That token cannot pay here. You were not charged. Pay with another one.",
};

/** Why a payment for `signed` was answered with the new offer `now`. */
export function explainRefusal(signed: Quote, now: Quote): string {
  const reason = String(now.offer.error);
  // These two moved money, whatever else has changed since.
  if (reason === "duplicate_settlement") return ALREADY_USED;
  if (reason === "payment_refunded")
    return `The bridge did not pay the seller in time, so your ${worthIn(signed.amount, signed)} was refunded on ${signed.network.label}, fee included. Paying now is a new purchase.`;
  const [before, after] = [deliveryOf(signed), deliveryOf(now)];
  if (priceOf(signed) !== priceOf(now))
    return `The price changed from ${priceOf(signed)} to ${priceOf(now)}. You were not charged.`;
  if (before.payTo !== after.payTo || assetKey(before) !== assetKey(after))
    return "The seller changed the recipient, the token or the network. You were not charged. Check the new terms.";
  return REASONS[reason] ?? `The payment was refused (${reason}). You were not charged.`;
}
