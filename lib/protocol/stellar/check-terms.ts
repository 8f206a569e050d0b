import type { StellarAsset } from "./networks";
import { refuse } from "./refuse";

/** `facilitators` are all the accounts whose keys the facilitator holds. */
export type StellarTerms = {
  asset: StellarAsset;
  payTo: string;
  amount: bigint;
  facilitators: ReadonlySet<string>;
};

/** The rules that both kinds of payment share. */
export function checkParties(
  { from, to, amount }: { from: string; to: string; amount: bigint },
  terms: StellarTerms,
): void {
  if (terms.facilitators.has(from))
    throw refuse("facilitator_is_payer", "The payer is one of the facilitator's own accounts.");
  if (from === terms.asset.issuer) throw refuse("issuer_is_payer", "An asset's issuer cannot pay in it.");
  if (to !== terms.payTo)
    throw refuse("wrong_recipient", `The payment goes to ${to}, not to ${terms.payTo}.`);
  if (amount !== terms.amount)
    throw refuse("wrong_amount", `The payment is for ${amount} stroops, and the price is ${terms.amount}.`);
}
