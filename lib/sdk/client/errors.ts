import type { SignedPayment } from "./types";

export type X402ErrorCode =
  | "ABORTED"
  | "BUDGET_EXCEEDED"
  | "CHAIN_UNAVAILABLE"
  | "INSUFFICIENT_BALANCE"
  | "INVALID_OPTIONS"
  | "INVALID_PAYMENT_REQUIREMENTS"
  | "PAYMENT_DECLINED"
  | "PAYMENT_EXPIRED"
  | "PAYMENT_FAILED"
  | "PAYMENT_LIMIT_EXCEEDED"
  | "PAYMENT_PENDING"
  | "PERMIT2_APPROVAL_REQUIRED"
  | "SETTLEMENT_FAILED"
  | "SIGNATURE_REJECTED"
  | "TIMEOUT"
  | "UNKNOWN_TOKEN";

type Details = { payment?: SignedPayment; reason?: string; response?: Response; cause?: unknown };

export class X402Error extends Error {
  override readonly name = "X402Error";
  readonly code: X402ErrorCode;
  /** Set once a payment has been sent. It may have been charged: present it again rather than paying anew. */
  readonly payment?: SignedPayment;
  /** The seller's own word for a refusal, such as `duplicate_settlement`. */
  readonly reason?: string;
  readonly response?: Response;

  constructor(code: X402ErrorCode, message: string, { payment, reason, response, cause }: Details = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.reason = reason;
    // Whoever holds a payment can spend it, so it stays out of logs of the error.
    Object.defineProperties(this, {
      payment: { value: payment, enumerable: false },
      response: { value: response, enumerable: false },
    });
  }
}

/** Wallets throw plain objects, and viem's messages run to many lines. */
export function messageOf(error: unknown): string {
  const { shortMessage, message } = Object(error) as { shortMessage?: string; message?: string };
  return String(shortMessage ?? message ?? error).slice(0, 300);
}
