import { base64 } from "@scure/base";
import { getCompiledTransactionMessageDecoder } from "@solana/kit";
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

const messageDecoder = getCompiledTransactionMessageDecoder();

/** The transaction in an x402 `payload`. */
export function decodePayload(payload: unknown): DecodedTransaction {
  const text = (payload as { transaction?: unknown } | null | undefined)?.transaction;
  if (typeof text !== "string")
    throw new PaymentRefusedError("invalid_payload", "payload.transaction: expected a transaction in base64");
  if (text.length > Math.ceil(MAX_TRANSACTION_BYTES / 3) * 4) throw tooLong();
  return decodeTransaction(orUndecodable("it is not base64", () => base64.decode(text)));
}

/** Reads a legacy or version 0 transaction as strictly as a validator does. Lookup tables are refused. */
export function decodeTransaction(wire: Uint8Array): DecodedTransaction {
  if (wire.length > MAX_TRANSACTION_BYTES) throw tooLong();
  const count = wire[0] ?? 0;
  const message = wire.subarray(1 + 64 * count);
  const compiled = orUndecodable("it is not a legacy or version 0 transaction", () =>
    messageDecoder.decode(message),
  );
  if (compiled.version !== "legacy" && compiled.version !== 0)
    throw undecodable("it is not a legacy or version 0 transaction");
  if (compiled.version === 0 && compiled.addressTableLookups?.length) {
    throw new PaymentRefusedError(
      "invalid_exact_svm_smart_wallet_alt_resolution_not_available",
      "The transaction uses an address lookup table. Name every account in the transaction itself.",
    );
  }

  const { header, staticAccounts: accounts } = compiled;
  const firstReadonly = accounts.length - header.numReadonlyNonSignerAccounts;
  if (
    header.numSignerAccounts !== count ||
    header.numReadonlySignerAccounts >= count ||
    firstReadonly < count
  )
    throw undecodable("its header does not match its signatures and accounts");
  if (new Set(accounts).size !== accounts.length) throw undecodable("it lists an account twice");
  const account = (index: number): string => {
    const address = accounts[index];
    if (!address) throw undecodable("an instruction names an account that is not listed");
    return address;
  };
  const instructions = compiled.instructions.map(
    ({ programAddressIndex, accountIndices = [], data = [] }) => ({
      program: account(programAddressIndex),
      accounts: accountIndices.map(account),
      data: Uint8Array.from(data),
    }),
  );
  // Kit reads past padded lengths and stops before extra bytes. A validator does neither.
  if (message.length !== canonicalLength(compiled.version, accounts.length, instructions))
    throw undecodable("it has bytes too many or too few");

  return {
    wire,
    message,
    version: compiled.version,
    signatures: Array.from({ length: count }, (_, i) => wire.subarray(1 + 64 * i, 65 + 64 * i)),
    accounts,
    writable: new Set(
      accounts.filter((_, i) => i < (i < count ? count - header.numReadonlySignerAccounts : firstReadonly)),
    ),
    blockhash: compiled.lifetimeToken,
    instructions,
  };
}

function canonicalLength(
  version: "legacy" | 0,
  accounts: number,
  instructions: DecodedInstruction[],
): number {
  const list = (length: number, each = 1): number => (length < 128 ? 1 : 2) + length * each;
  const fixed = (version === 0 ? 2 : 0) + 3 + list(accounts, 32) + 32 + list(instructions.length, 0);
  return instructions.reduce(
    (sum, one) => sum + 1 + list(one.accounts.length) + list(one.data.length),
    fixed,
  );
}

function orUndecodable<T>(why: string, decode: () => T): T {
  try {
    return decode();
  } catch {
    throw undecodable(why);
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
