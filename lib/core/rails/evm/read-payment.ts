import { type Address, checksumAddress, type Hex } from "viem";
import { z } from "zod";
import type { TransferAuthorization } from "@/lib/protocol/eip3009";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { uint256 } from "@/lib/protocol/x402/requirements";
import type { Terms } from "../rail";

export type SignedTransfer = { authorization: TransferAuthorization; signature: Hex };

// Records are keyed by payer and nonce, so each gets one spelling whatever letter case it came in.
export const address = z
  .string()
  .regex(/^0x[0-9a-fA-F]{40}$/, "expected 0x and 40 hex digits")
  .transform((text) => checksumAddress(text.toLowerCase() as Address));
const hex = (pattern: RegExp, message: string): z.ZodType<Hex> =>
  z
    .string()
    .regex(pattern, message)
    .transform((text) => text.toLowerCase() as Hex);

export const signature = hex(/^0x(?:[0-9a-fA-F]{2}){0,6000}$/, "expected 0x and at most 6,000 bytes of hex");

const payload = z.object({
  signature,
  authorization: z.object({
    from: address,
    to: address,
    value: uint256,
    validAfter: uint256,
    validBefore: uint256,
    nonce: hex(/^0x[0-9a-fA-F]{64}$/, "expected 0x and 64 hex digits"),
  }),
});

export function parseSignedTransfer(input: unknown): SignedTransfer {
  return parseOrRefuse(payload, input, "invalid_payload", "payload");
}

export function readSignedTransfer(input: unknown, terms: Terms): SignedTransfer {
  const signed = parseSignedTransfer(input);
  const { to, value } = signed.authorization;
  if (to !== terms.payTo) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_recipient_mismatch",
      `The payment is to ${to}, not to ${terms.payTo}.`,
    );
  }
  requireAmount(value, terms.amount);
  return signed;
}

export function requireAmount(signed: bigint, price: bigint): void {
  if (signed === price) return;
  throw new PaymentRefusedError(
    "invalid_exact_evm_payload_authorization_value_mismatch",
    `The payment is for ${signed} base units; the price is ${price}.`,
  );
}
