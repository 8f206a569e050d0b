export type ShieldedErrorCode =
  | "invalid_link"
  | "invalid_quote"
  | "invalid_secret"
  | "invalid_amount"
  | "invalid_recipient"
  | "invalid_options"
  | "wrong_pool"
  | "wrong_network"
  | "not_funded"
  | "already_spent"
  | "not_approved"
  | "quote_expired"
  | "quote_paid"
  | "fee_too_high"
  | "invalid_proof"
  | "prover_missing"
  | "gateway_lied"
  | "unconfirmed"
  | "reverted";

/** Its message never holds a link or a secret. Only after `unconfirmed` may funds still move. */
export class ShieldedError extends Error {
  override readonly name = "ShieldedError";
  readonly code: ShieldedErrorCode;

  constructor(code: ShieldedErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
