import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import { SHIELDED_ERRORS, type ShieldedErrorCode } from "@/lib/protocol/shielded/api";

export function refusal(code: ShieldedErrorCode, message: string): ApiError {
  const status = SHIELDED_ERRORS[code];
  return new ApiError(status, code, message, status === 503 ? RETRY_SOON : {});
}

export const noteSpent = (): ApiError =>
  refusal("note_spent", "This note has already been claimed or taken back. Nothing was moved.");

export const quotePaid = (): ApiError =>
  refusal("quote_paid", "This request has already been paid. Your note was not spent.");

export const relayPending = (): ApiError =>
  refusal(
    "relay_pending",
    "The chain has not confirmed this yet. Send the same request again: it happens once.",
  );
