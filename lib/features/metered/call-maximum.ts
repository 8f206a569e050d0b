import { ApiError } from "@/lib/core/http/errors";
import { header, type Incoming } from "@/lib/core/http/message";
import { formatUsd, InvalidAmountError, parseUsd, usdToJson } from "@/lib/protocol/money";
import type { Spender } from "./spender";

const HEADER = "X-Meterlock-Max-Usd";

/** A caller can lower its limit per payment for one call, and never raise it. */
export function withCallMaximum(spender: Spender, { headers }: Incoming): Spender {
  const text = header(headers, HEADER.toLowerCase());
  try {
    return text === undefined ? spender : { ...spender, callMaximum: parseUsd(text) };
  } catch (error) {
    if (!(error instanceof InvalidAmountError)) throw error;
    throw new ApiError(400, "invalid_request", `${HEADER}: ${error.message}.`);
  }
}

export function checkCallMaximum({ callMaximum }: Spender, usd: bigint): void {
  if (callMaximum === undefined || usd <= callMaximum) return;
  throw new ApiError(
    402,
    "spending_limit_exceeded",
    `This call costs ${formatUsd(usd)}; the most per payment is ${formatUsd(callMaximum)}.`,
    {
      fields: { limit: HEADER, limitOf: "call", limitUsd: usdToJson(callMaximum), priceUsd: usdToJson(usd) },
    },
  );
}
