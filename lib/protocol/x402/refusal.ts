import { type $ZodType, safeParse } from "zod/v4/core";

export type RefusalReason =
  | "amount_too_small"
  | "duplicate_settlement"
  | "insufficient_funds"
  | "invalid_exact_evm_nonce_already_used"
  | "invalid_exact_evm_payload_authorization_valid_after"
  | "invalid_exact_evm_payload_authorization_valid_before"
  | "invalid_exact_evm_payload_authorization_value_mismatch"
  | "invalid_exact_evm_payload_recipient_mismatch"
  | "invalid_exact_evm_payload_signature"
  | `invalid_exact_svm_${string}`
  | `invalid_exact_stellar_${string}`
  | "invalid_network"
  | "invalid_payload"
  | "invalid_payment_requirements"
  | "invalid_transaction_state"
  | "invalid_upto_evm_payload_settlement_exceeds_amount"
  | "invalid_x402_version"
  | "no_liquidity"
  | "payment_refunded"
  | "permit2_allowance_required"
  | "stale_quote"
  | "unsupported_scheme"
  | "unsupported_token";

/** A payment that will not be taken. The payer has lost nothing by it. */
export class PaymentRefusedError extends Error {
  override readonly name = "PaymentRefusedError";
  readonly reason: RefusalReason;

  constructor(reason: RefusalReason, message: string) {
    super(message);
    this.reason = reason;
  }

  /** Whether the input could not be read, as opposed to read and turned down. */
  get malformed(): boolean {
    return ["invalid_payload", "invalid_payment_requirements", "invalid_x402_version"].includes(this.reason);
  }
}

const SVM = "invalid_exact_svm_payload_transaction";

/** v1 clients check reasons against a closed list, which lacks some of v2's. */
const V1_REASONS: Partial<Record<RefusalReason, string>> = {
  invalid_exact_evm_nonce_already_used: "invalid_transaction_state",
  invalid_exact_evm_payload_authorization_value_mismatch: "invalid_exact_evm_payload_authorization_value",
  invalid_exact_svm_payload_amount_mismatch: `${SVM}_amount_mismatch`,
  invalid_exact_svm_payload_no_transfer_instruction: `${SVM}_not_a_transfer_instruction`,
  invalid_exact_svm_payload_recipient_mismatch: `${SVM}_transfer_to_incorrect_ata`,
  invalid_exact_svm_payload_transaction_could_not_be_decoded: SVM,
  invalid_exact_svm_payload_transaction_instructions_compute_limit_instruction_too_high: `${SVM}_instructions_compute_limit_instruction`,
  invalid_exact_svm_transaction_expired: "payment_expired",
  invalid_exact_svm_transaction_simulation_failed: `${SVM}_simulation_failed`,
};

export function reasonFor(version: number, reason: RefusalReason): string {
  if (version !== 1) return reason;
  const unlisted = reason.startsWith("invalid_exact_svm_") && !reason.startsWith(SVM);
  return V1_REASONS[reason] ?? (unlisted ? SVM : reason);
}

export function parseOrRefuse<T>(
  schema: $ZodType<T>,
  input: unknown,
  reason: RefusalReason,
  name: string,
): T {
  const parsed = safeParse(schema, input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw new PaymentRefusedError(reason, `${[name, ...(issue?.path ?? [])].join(".")}: ${issue?.message}`);
}
