import { decodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { X402Error, type X402ErrorCode } from "./errors";
import { peekJson } from "./read-offer";
import { decodeReceipt } from "./receipts";
import type { SignedPayment } from "./types";

export type Refusal = { reason: string; message?: string; whileSettling: boolean };

/** Sellers word their reasons differently, from `insufficient_funds` to `permit2_insufficient_balance`. */
const CODES: [RegExp, X402ErrorCode][] = [
  [/allowance/, "PERMIT2_APPROVAL_REQUIRED"],
  [/insufficient_(funds|balance)/, "INSUFFICIENT_BALANCE"],
  [/valid_before|expired/, "PAYMENT_EXPIRED"],
  [/transaction_(state|failed)|payment_refunded|settle(ment)?[ _](failed|error)/i, "SETTLEMENT_FAILED"],
];

export async function readRefusal(response: Response): Promise<Refusal> {
  const receipt = decodeReceipt(response);
  const body = await peekJson(response);
  const reasons = [receipt?.errorReason, offerError(response), body?.errorReason, body?.error];
  const [reason = "", message] = [reasons, [body?.message]].map((texts) =>
    texts.find((text): text is string => typeof text === "string")?.slice(0, 300),
  );
  return { reason, message, whileSettling: receipt?.success === false };
}

function offerError(response: Response): unknown {
  try {
    return (decodeHeader(response.headers.get(OFFER_HEADER) ?? "") as { error?: unknown }).error;
  } catch {
    return undefined;
  }
}

export function isUndecided({ reason }: Refusal): boolean {
  return /settlement_pending|payment_in_use/.test(reason);
}

export function refusalError(refusal: Refusal, response: Response, payment?: SignedPayment): X402Error {
  const { reason, message, whileSettling } = refusal;
  const code =
    CODES.find(([pattern]) => pattern.test(reason))?.[1] ??
    (whileSettling ? "SETTLEMENT_FAILED" : "PAYMENT_FAILED");
  const advice =
    code === "PERMIT2_APPROVAL_REQUIRED" &&
    "Call approvePermit2, or set rpcUrls so that a permit can be signed.";
  const sentences = [`The payment was refused (${reason || response.status}).`, message, advice];
  return new X402Error(code, sentences.filter(Boolean).join(" "), {
    reason: reason || undefined,
    response,
    payment,
  });
}
