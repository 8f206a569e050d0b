import { ApiError } from "@/lib/core/http/errors";
import type { Reply } from "@/lib/core/http/message";
import { QUOTE_HOLD_SECONDS } from "@/lib/features/swaps/solver-offers";
import { PaymentRefusedError, type RefusalReason } from "@/lib/protocol/x402/refusal";

const STATUS: Partial<Record<RefusalReason, number>> = {
  amount_too_small: 400,
  invalid_network: 400,
  unsupported_scheme: 400,
  unsupported_token: 400,
  no_liquidity: 409,
};

export function quoteExpiry(): string {
  return new Date(Date.now() + QUOTE_HOLD_SECONDS * 1000).toISOString();
}

/** The bridge's own routes answer a refusal as an ordinary error, with the x402 reason as its code. */
export function refusalsAsErrors(work: () => Promise<Reply>): Promise<Reply> {
  return work().catch((error: unknown) => {
    if (!(error instanceof PaymentRefusedError)) throw error;
    throw new ApiError(STATUS[error.reason] ?? (error.malformed ? 400 : 402), error.reason, error.message);
  });
}
