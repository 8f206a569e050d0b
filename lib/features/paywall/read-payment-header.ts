import { ApiError } from "@/lib/core/http/errors";
import { type HeaderMap, header } from "@/lib/core/http/message";
import { decodeHeader, MAX_PAYMENT_HEADER_BYTES, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { type Payment, parsePayment } from "@/lib/protocol/x402/payment";

/** The request's payment, if it has one. Its own `x402Version` decides the version, whichever header it is in. */
export function readPaymentHeader(headers: HeaderMap): Payment | undefined {
  const value = header(headers, PAYMENT_HEADER[2]) || header(headers, PAYMENT_HEADER[1]);
  if (!value) return undefined;
  if (value.length > MAX_PAYMENT_HEADER_BYTES) {
    throw new ApiError(
      431,
      "header_too_large",
      `The payment header is larger than the limit of ${MAX_PAYMENT_HEADER_BYTES / 1024} KiB.`,
    );
  }
  return parsePayment(decodeHeader(value));
}
