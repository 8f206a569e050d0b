import { base58, base64 } from "@scure/base";
import { PaymentRefusedError } from "../x402/refusal";

export const MAX_TRANSACTION_BYTES = 1232;

export type DecodedInstruction = { program: string; accounts: string[]; data: Uint8Array };

export type DecodedTransaction = {
  wire: Uint8Array;
  message: Uint8Array;
  version: "legacy" | 0;
  signatures: Uint8Array[];
  /** The signers come first, and the first of them pays the fee. */
  accounts: string[];
  writable: Set<string>;
  blockhash: string;
  instructions: DecodedInstruction[];
};

type Reader = {
  take: (count: number) => Uint8Array;
  byte: () => number;
  length: () => number;
  list: <Item>(item: () => Item) => Item[];
  rest: () => Uint8Array;
};

/** A legacy message starts with its number of signers, which is less. */
const VERSION_0 = 0x80;

/** The transaction in an x402 `payload`. */
export function decodePayload(payload: unknown): DecodedTransaction {
  const text = (payload as { transaction?: unknown } | null | undefined)?.transaction;
  if (typeof text !== "string")
    throw new PaymentRefusedError("invalid_payload", "payload.transaction: expected a transaction in base64");
  if (text.length > Math.ceil(MAX_TRANSACTION_BYTES / 3) * 4) throw tooLong();
  return decodeTransaction(fromBase64(text));
}

/**
 * Reads a legacy or version 0 transaction as strictly as a validator does. Lookup tables are refused.
 * Kit's decoder takes padded lengths and extra bytes, and costs more than checking the signature.
 */
export function decodeTransaction(wire: Uint8Array): DecodedTransaction {
  if (wire.length > MAX_TRANSACTION_BYTES) throw tooLong();
  const { take, byte, length, list, rest } = readerOf(wire);
  const signatures = list(() => take(64));
  const message = rest();
  const prefix = byte();
  if (prefix > VERSION_0) throw undecodable("it is not a legacy or version 0 transaction");
  const signers = prefix === VERSION_0 ? byte() : prefix;
  const [readonlySigners, readonlyOthers] = [byte(), byte()];
  const accounts = list(() => base58.encode(take(32)));
  const blockhash = base58.encode(take(32));
  const compiled = list(() => ({ program: byte(), indices: list(byte), data: take(length()) }));
  if (prefix === VERSION_0 && length() > 0) {
    throw new PaymentRefusedError(
      "invalid_exact_svm_smart_wallet_alt_resolution_not_available",
      "The transaction uses an address lookup table. Name every account in the transaction itself.",
    );
  }
  if (rest().length > 0) throw undecodable("it has extra bytes");

  const firstReadonly = accounts.length - readonlyOthers;
  if (signers !== signatures.length || readonlySigners >= signers || firstReadonly < signers)
    throw undecodable("its header does not match its signatures and accounts");
  if (new Set(accounts).size !== accounts.length) throw undecodable("it lists an account twice");
  const account = (index: number): string => {
    const address = accounts[index];
    if (!address) throw undecodable("an instruction names an account that is not listed");
    return address;
  };
  return {
    wire,
    message,
    version: prefix === VERSION_0 ? 0 : "legacy",
    signatures,
    accounts,
    writable: new Set(
      accounts.filter((_, i) => i < (i < signers ? signers - readonlySigners : firstReadonly)),
    ),
    blockhash,
    instructions: compiled.map(({ program, indices, data }) => ({
      program: account(program),
      accounts: indices.map(account),
      data,
    })),
  };
}

function readerOf(bytes: Uint8Array): Reader {
  let at = 0;
  const take = (count: number): Uint8Array => {
    if (at + count > bytes.length) throw undecodable("it ends too soon");
    return bytes.subarray(at, (at += count));
  };
  const byte = (): number => take(1)[0] ?? 0;
  // Seven bits to a byte. Nothing that fits in a transaction needs a third.
  const length = (): number => {
    const low = byte();
    if (low < 128) return low;
    const high = byte();
    if (high === 0 || high >= 128) throw undecodable("a length is padded or too large");
    return low - 128 + high * 128;
  };
  return {
    take,
    byte,
    length,
    list: (item) => Array.from({ length: length() }, item),
    rest: () => bytes.subarray(at),
  };
}

function fromBase64(text: string): Uint8Array {
  try {
    return base64.decode(text);
  } catch {
    throw undecodable("it is not base64");
  }
}

function tooLong(): PaymentRefusedError {
  return undecodable(`it is longer than ${MAX_TRANSACTION_BYTES} bytes`);
}

function undecodable(why: string): PaymentRefusedError {
  return new PaymentRefusedError(
    "invalid_exact_svm_payload_transaction_could_not_be_decoded",
    `The transaction cannot be read: ${why}.`,
  );
}
