import { PaymentRefusedError } from "../x402/refusal";

/** `fault` completes a reason code, as `@x402/stellar` spells it where it has one. */
export function refuse(fault: string, message: string): PaymentRefusedError {
  return new PaymentRefusedError(`invalid_exact_stellar_payload_${fault}`, message);
}

/** Runs a reader of untrusted XDR, whose accessors throw on whatever they do not expect. */
export function readingXdr<T>(field: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof PaymentRefusedError) throw error;
    throw refuse("malformed", `payload.${field} is not a Stellar transaction in base64 XDR.`);
  }
}
