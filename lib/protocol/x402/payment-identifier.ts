import { PaymentRefusedError } from "./refusal";

export const PAYMENT_IDENTIFIER = "payment-identifier";

/** What a 402 says to offer the extension. */
export const PAYMENT_IDENTIFIER_OFFER = {
  info: { required: false },
  schema: {
    type: "object",
    properties: { required: { type: "boolean" }, id: { type: "string", minLength: 16, maxLength: 128 } },
    required: ["required"],
  },
};

/** The id that a buyer gave its payment, so that a retry can get the same answer. */
export function readPaymentId(extensions: Record<string, unknown> | undefined): string | undefined {
  const id = (extensions?.[PAYMENT_IDENTIFIER] as { info?: { id?: unknown } } | undefined)?.info?.id;
  if (id === undefined || (typeof id === "string" && /^[\w-]{16,128}$/.test(id))) return id;
  throw new PaymentRefusedError(
    "invalid_payload",
    "A payment's id is 16 to 128 letters, digits, hyphens and underscores.",
  );
}
