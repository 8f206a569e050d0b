import { base64 } from "@scure/base";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";

/** Walks the transaction in a payload, so that a seller needs no chain's package to tell payments apart. */
export class BytesReader {
  readonly bytes: Uint8Array;
  #at = 0;

  constructor({ transaction }: Record<string, unknown>) {
    try {
      this.bytes = base64.decode(transaction as string);
    } catch {
      throw unreadable("expected a transaction in base64");
    }
  }

  take(length: number): Uint8Array {
    if (this.#at + length > this.bytes.length) throw unreadable("it ends too soon");
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  /** Unsigned, with the high byte first. */
  number(length: 1 | 4): number {
    return this.take(length).reduce((sum, byte) => sum * 256 + byte, 0);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.#at);
  }
}

export function unreadable(why: string): PaymentRefusedError {
  return new PaymentRefusedError("invalid_payload", `payload.transaction: ${why}`);
}
