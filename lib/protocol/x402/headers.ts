import { PaymentRefusedError } from "./refusal";

export type X402Version = 1 | 2;

export const OFFER_HEADER = "payment-required";
export const PAYMENT_HEADER = { 1: "x-payment", 2: "payment-signature" } as const;
export const RECEIPT_HEADER = { 1: "x-payment-response", 2: "payment-response" } as const;

export const MAX_PAYMENT_HEADER_BYTES = 16 * 1024;

/** x402 headers are base64 of UTF-8 JSON. */
export function encodeHeader(value: unknown): string {
  const bytes = new TextEncoder().encode(JSON.stringify(value));
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function decodeHeader(header: string): unknown {
  try {
    const binary = atob(header.replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(binary, (char) => char.charCodeAt(0));
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch {
    throw new PaymentRefusedError("invalid_payload", "The header is not base64 of UTF-8 JSON.");
  }
}
