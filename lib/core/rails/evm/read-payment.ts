import { type Address, checksumAddress, type Hex } from "viem";
import { z } from "zod";
import type { TransferAuthorization } from "@/lib/protocol/eip3009";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { uint256 } from "@/lib/protocol/x402/requirements";
import type { Terms } from "../rail";

export type SignedTransfer = { authorization: TransferAuthorization; signature: Hex };

// Records are keyed by payer and nonce, so each gets one spelling whatever letter case it came in.
const address = z
  .string()
  .regex(/^0x[0-9a-fA-F]{40}$/, "expected 0x and 40 hex digits")
  .transform((text) => checksumAddress(text.toLowerCase() as Address));
const hex = (pattern: RegExp, message: string): z.ZodType<Hex> =>
  z
    .string()
    .regex(pattern, message)
    .transform((text) => text.toLowerCase() as Hex);

const payload = z.object({
  signature: hex(/^0x(?:[0-9a-fA-F]{2}){0,6000}$/, "expected 0x and at most 6,000 bytes of hex"),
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
  if (value !== terms.amount) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_authorization_value_mismatch",
      `The payment is for ${value} base units; the price is ${terms.amount}.`,
    );
  }
  return signed;
}
