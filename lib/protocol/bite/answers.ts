/** What a BITE node answers to its two methods, checked. */
import type { Address, Hex } from "viem";
import { type G2, InvalidPointError } from "../bls/points";
import type { Call } from "./envelope";
import { g2FromBiteHex } from "./points";

/** `commonBLSPublicKey` is 256 hex digits, without `0x`. */
export type CommitteeInfo = { commonBLSPublicKey: string; epochId: number };

/** The current epoch with its key and, during a rotation, the next epoch's key. */
export type CommitteeKeys = { epoch: number; publicKeys: G2[] };

export class InvalidAnswerError extends Error {
  override readonly name = "InvalidAnswerError";
}

const KEYS_KEPT = 8;

const knownKeys = new Map<string, G2>();

/** Reads the answer of `bite_getCommitteesInfo`. Its keys are checked to be points of the group. */
export function parseCommittees(answer: unknown): CommitteeKeys {
  if (!Array.isArray(answer) || answer.length < 1 || answer.length > 2)
    throw new InvalidAnswerError("The committees must be a list of one or two.");
  const publicKeys = (answer as (Partial<CommitteeInfo> | null)[]).map((committee) => {
    const { commonBLSPublicKey: key, epochId = -1 } = committee ?? {};
    if (!Number.isSafeInteger(epochId) || epochId < 0)
      throw new InvalidAnswerError("A committee's epochId must be a whole number from 0 up.");
    if (typeof key !== "string" || !/^[0-9a-f]{256}$/i.test(key))
      throw new InvalidAnswerError(`The commonBLSPublicKey of epoch ${epochId} must be 256 hex digits.`);
    return readKey(key, epochId);
  });
  return { epoch: (answer[0] as CommitteeInfo).epochId, publicKeys };
}

/** Reads the answer of `bite_getDecryptedTransactionData`. */
export function parseDecrypted(answer: unknown): Call {
  const { to, data } = (answer ?? {}) as Record<string, unknown>;
  const [address, bytes] = [asHex(to), asHex(data)];
  if (address?.length !== 42 || !bytes)
    throw new InvalidAnswerError("A decrypted transaction must have an address in `to` and hex in `data`.");
  return { to: address as Address, data: bytes };
}

/** Whole bytes of hex, with or without `0x`, as BITE's clients and nodes write them. */
export function asHex(value: unknown): Hex | undefined {
  if (typeof value !== "string") return undefined;
  const digits = value.replace(/^0x/, "");
  return digits.length % 2 === 0 && !/[^0-9a-f]/i.test(digits) ? `0x${digits}` : undefined;
}

/** A key lasts a whole epoch, so its subgroup check and its table are kept. */
function readKey(hex: string, epoch: number): G2 {
  let known = knownKeys.get(hex);
  if (!known) {
    try {
      known = g2FromBiteHex(hex);
    } catch (error) {
      if (!(error instanceof InvalidPointError)) throw error;
      throw new InvalidAnswerError(`The commonBLSPublicKey of epoch ${epoch} is no key. ${error.message}`);
    }
    if (knownKeys.size >= KEYS_KEPT) knownKeys.clear();
    knownKeys.set(hex, known);
  }
  return known;
}
