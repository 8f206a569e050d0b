import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { bytesToNumberBE, numberToBytesBE } from "@noble/curves/utils.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { type Address, stringToBytes } from "viem";
import type { TokenPlace } from "./requests";

/** The contract keeps the supply within this, so every balance fits. */
export const MAX_AMOUNT = 2n ** 128n - 1n;

/** Each key seals one value, so the nonce can be fixed. */
const NONCE = /* @__PURE__ */ new Uint8Array(12);

export class ConfidentialError extends Error {
  override readonly name = "ConfidentialError";
}

type Use = "amount" | "balance" | "viewer" | "ephemeral";

/** A key for one use, token and account. */
export function deriveKey(
  secret: Uint8Array,
  use: Use,
  { chainId, token }: TokenPlace,
  account: Address,
  length = 32,
): Uint8Array {
  const context = `meterlock confidential v1 ${use} ${chainId} ${token} ${account}`.toLowerCase();
  return hkdf(sha256, secret, undefined, stringToBytes(context), length);
}

/** Always 32 bytes, whatever the value. */
export function sealValue(key: Uint8Array, value: bigint): Uint8Array {
  if (typeof value !== "bigint" || value < 0n || value > MAX_AMOUNT)
    throw new ConfidentialError("An amount must be a bigint of base units, from 0 to 2^128 - 1.");
  return chacha20poly1305(key, NONCE).encrypt(numberToBytesBE(value, 16));
}

/** `undefined` if it was not sealed with this key. */
export function openValue(key: Uint8Array, sealed: Uint8Array): bigint | undefined {
  if (sealed.length !== 32) return undefined;
  try {
    return bytesToNumberBE(chacha20poly1305(key, NONCE).decrypt(sealed));
  } catch {
    return undefined;
  }
}
