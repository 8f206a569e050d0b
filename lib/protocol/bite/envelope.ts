/** An encrypted transaction goes to `BITE_ADDRESS` with the data `RLP[epoch, ciphertext]`. Its message is `RLP[data, to]`. */
import { bytesToNumberBE, equalBytes } from "@noble/curves/utils.js";
import { type Address, bytesToHex, fromRlp, type Hex, hexToBytes, numberToBytes, toRlp } from "viem";
import type { G2 } from "../bls/points";
import { type Ciphertext, encrypt, InvalidCiphertextError, parseCiphertext } from "./threshold-cipher";

/** The ASCII of "BITE ME I'M ENCRYPTD". */
export const BITE_ADDRESS = "0x42495445204D452049274d20454e435259505444";

/** A node cannot estimate a call that it cannot read, so clients assume this much. */
export const DEFAULT_GAS_LIMIT = 300_000n;

export type Call = { to: Address; data: Hex };

/** `epoch` is that of the first key. A second key belongs to the epoch after it. */
export type Envelope = { epoch: number; ciphertext: Ciphertext };

export class WrongEpochError extends Error {
  override readonly name = "WrongEpochError";
}

export function isBiteAddress(address: string | null | undefined): boolean {
  return address?.toLowerCase() === BITE_ADDRESS.toLowerCase();
}

/** `publicKeys` are the key of `epoch` and, during a rotation, the next. */
export function sealEnvelope(
  message: Uint8Array,
  epoch: number,
  publicKeys: readonly G2[],
  seed?: Uint8Array,
): Hex {
  return encodeEnvelope(epoch, encrypt(message, publicKeys, seed));
}

export function encodeEnvelope(epoch: number, ciphertext: Uint8Array): Hex {
  if (!Number.isSafeInteger(epoch) || epoch < 0)
    throw new RangeError(`An epoch is a whole number from 0 up, not ${epoch}.`);
  return toRlp([epoch === 0 ? new Uint8Array() : numberToBytes(epoch), ciphertext], "hex");
}

/** Throws `InvalidCiphertextError`. It checks every point, and leaves W to `isWellFormed` or `decryptionShare`. */
export function parseEnvelope(data: Hex | Uint8Array): Envelope {
  const { epoch, ciphertext } = decodeEnvelope(data);
  return { epoch, ciphertext: parseCiphertext(ciphertext) };
}

/** Splits the envelope without reading the ciphertext. */
export function decodeEnvelope(data: Hex | Uint8Array): { epoch: number; ciphertext: Uint8Array } {
  if (typeof data === "string" && (data.length % 2 !== 0 || !/^0x[0-9a-f]*$/i.test(data)))
    throw new InvalidCiphertextError("The encrypted data is not hex.");
  const pair = decodePair(typeof data === "string" ? hexToBytes(data) : data);
  if (!pair) throw new InvalidCiphertextError("The encrypted data is not RLP[epoch, ciphertext].");
  const [digits, ciphertext] = pair;
  const epoch = digits.length > 7 || digits[0] === 0 ? Number.NaN : Number(bytesToNumberBE(digits));
  if (!Number.isSafeInteger(epoch))
    throw new InvalidCiphertextError("The encrypted data's epoch is too large or has a leading zero.");
  return { epoch, ciphertext };
}

/** Which of the envelope's keys the committee of `currentEpoch` opens. */
export function keyPosition({ epoch, ciphertext }: Envelope, currentEpoch: number): number {
  const position = currentEpoch - epoch;
  if (ciphertext.keys[position]) return position;
  const epochs = ciphertext.keys.length === 1 ? `epoch ${epoch}` : `epochs ${epoch} and ${epoch + 1}`;
  throw new WrongEpochError(
    `The data is encrypted for ${epochs}, and the chain is in epoch ${currentEpoch}. Encrypt it again.`,
  );
}

export function encodeCall({ to, data }: Call): Uint8Array {
  return toRlp([hexToBytes(data), hexToBytes(to)], "bytes");
}

/** The address comes back in lower case. */
export function decodeCall(message: Uint8Array): Call {
  const pair = decodePair(message);
  if (pair?.[1].length !== 20)
    throw new InvalidCiphertextError("The decrypted message is not RLP[data, to] with a 20-byte address.");
  return { to: bytesToHex(pair[1]), data: bytesToHex(pair[0]) };
}

/** Two byte strings in their one canonical encoding, with nothing after them. */
function decodePair(bytes: Uint8Array): [Uint8Array, Uint8Array] | undefined {
  try {
    const items: unknown = fromRlp(bytes, "bytes");
    if (!Array.isArray(items) || items.length !== 2) return undefined;
    const [first, second]: unknown[] = items;
    if (!(first instanceof Uint8Array && second instanceof Uint8Array)) return undefined;
    return equalBytes(toRlp([first, second], "bytes"), bytes) ? [first, second] : undefined;
  } catch {
    return undefined;
  }
}
