/**
 * Baek and Zheng's threshold cipher on BN254 around an AES-256-GCM key, laid out as SKALE's libBLS lays it out:
 *
 *   key count (1) | U (128), V (32), W (64) for each key | IV (12) | AES-GCM of (message, r) | tag (16)
 *
 * U = r·G, V hides the AES key under r·publicKey, and W = r·H(U, V) shows that the sender knew r. W covers
 * neither the body nor the sender, so anyone can present a copy of (U, V, W) as their own.
 */
import { gcm } from "@noble/ciphers/aes.js";
import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberBE, numberToBytesBE } from "@noble/curves/utils.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, hexToBytes, randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { g1FromHex, g1ToHex } from "../bls/evm";
import { digestToG1Karak } from "../bls/hash-to-curve";
import { Fp, Fr, type G1, G2, InvalidPointError, requireValid } from "../bls/points";
import { lagrangeWeights, type Share } from "../bls/threshold";
import { GENERATOR, multiplyFixed } from "./multiply";
import { g2FromBiteBytes, g2ToBiteHex } from "./points";

/** The AES key, wrapped for one committee. */
export type WrappedKey = { readonly u: G2; readonly v: Uint8Array; readonly w: G1 };
export type Ciphertext = { readonly keys: readonly WrappedKey[]; readonly body: Uint8Array };

type Randomness = { r: bigint; aesKey: Uint8Array; iv: Uint8Array };

export class InvalidCiphertextError extends Error {
  override readonly name = "InvalidCiphertextError";
}

const WRAPPED_KEY_BYTES = 128 + 32 + 64;
const IV_BYTES = 12;
const SECRET_BYTES = 32;
const TAG_BYTES = 16;

/** How many bytes longer a ciphertext is than its message. */
export function ciphertextOverhead(keyCount: number): number {
  return 1 + keyCount * WRAPPED_KEY_BYTES + IV_BYTES + SECRET_BYTES + TAG_BYTES;
}

/**
 * Encrypts to one committee, or to two during a rotation. The same `seed`, message and keys give the same bytes,
 * so that several parties can agree on a ciphertext. Whoever knows the seed can test guesses at the message.
 */
export function encrypt(
  message: Uint8Array,
  publicKeys: readonly G2[],
  seed: Uint8Array = randomBytes(32),
): Uint8Array {
  if (publicKeys.length < 1 || publicKeys.length > 2)
    throw new RangeError(`A message is encrypted to one or two keys, not ${publicKeys.length}.`);
  if (message.length === 0) throw new RangeError("The message is empty.");
  if (seed.length < 32) throw new RangeError("The seed must be at least 32 bytes.");

  const { r, aesKey, iv } = expandSeed(seed, message, publicKeys.map(requireValid));
  const u = multiplyFixed(GENERATOR, r);
  const wrapped = publicKeys.flatMap((publicKey) => {
    const v = mask(aesKey, multiplyFixed(publicKey, r));
    const w = hashToGroup(u, v).multiply(r);
    return [hexToBytes(g2ToBiteHex(u)), v, hexToBytes(g1ToHex(w).slice(2))];
  });
  const body = gcm(aesKey, iv).encrypt(concatBytes(message, numberToBytesBE(r, SECRET_BYTES)));
  return concatBytes(Uint8Array.of(publicKeys.length), ...wrapped, iv, body);
}

/** Checks the layout and every point, but not W, which takes a pairing: see `isWellFormed`. */
export function parseCiphertext(bytes: Uint8Array): Ciphertext {
  const [count] = bytes;
  if (count === undefined) throw new InvalidCiphertextError("The ciphertext is empty.");
  if (count !== 1 && count !== 2)
    throw new InvalidCiphertextError(`A ciphertext holds one or two keys, and this one claims ${count}.`);
  if (bytes.length <= ciphertextOverhead(count))
    throw new InvalidCiphertextError(`The ciphertext is too short to hold a message: ${bytes.length} bytes.`);

  const keys = Array.from({ length: count }, (_, i) =>
    parseWrappedKey(bytes.subarray(1 + i * WRAPPED_KEY_BYTES, 1 + (i + 1) * WRAPPED_KEY_BYTES)),
  );
  return { keys, body: Uint8Array.from(bytes.subarray(1 + count * WRAPPED_KEY_BYTES)) };
}

/** Whether W proves that the sender knew r. Without that, a disguised U would get another's message opened. */
export function isWellFormed({ u, v, w }: WrappedKey): boolean {
  return pairingsMatch([w, G2.BASE], [hashToGroup(u, v), u]);
}

/** One member's part of the opening. Throws unless the key is well formed. */
export function decryptionShare(key: WrappedKey, secretShare: bigint): G2 {
  if (!isWellFormed(key))
    throw new InvalidCiphertextError("The ciphertext is malformed: its proof W does not match U and V.");
  return key.u.multiply(secretShare);
}

/** Whether `share` came from the holder of `publicKey`: a member's, or the committee's for a joined share. Check W first. */
export function isValidShare({ u, v, w }: WrappedKey, share: G2, publicKey: G2): boolean {
  return pairingsMatch([w, publicKey], [hashToGroup(u, v), share]);
}

/** Joins a threshold of shares. With too few, or a wrong one, the result does not open the message. */
export function combineShares(shares: readonly Share<G2>[]): G2 {
  const weights = lagrangeWeights(shares.map(({ index }) => index));
  return shares.reduce(
    (total, { value }, i) => total.add(requireValid(value).multiplyUnsafe(weights[i] ?? 0n)),
    G2.ZERO,
  );
}

/** The message, given the joined shares of the key at `position`. */
export function open(ciphertext: Ciphertext, joined: G2, position = 0): Uint8Array {
  const { u, v } = wrappedKeyAt(ciphertext, position);
  const { body } = ciphertext;
  let plain: Uint8Array;
  try {
    plain = gcm(mask(v, joined), body.subarray(0, IV_BYTES)).decrypt(body.subarray(IV_BYTES));
  } catch {
    throw new InvalidCiphertextError("The ciphertext does not open: it was altered, or is for another key.");
  }
  const r = bytesToNumberBE(plain.subarray(-SECRET_BYTES));
  if (!Fr.isValidNot0(r) || !multiplyFixed(GENERATOR, r).equals(u))
    throw new InvalidCiphertextError("The ciphertext is malformed: the secret inside it does not match U.");
  return plain.slice(0, -SECRET_BYTES);
}

/** Opens a ciphertext with a whole secret key, for a key that one party holds. */
export function decrypt(ciphertext: Ciphertext, secretKey: bigint, position = 0): Uint8Array {
  return open(ciphertext, decryptionShare(wrappedKeyAt(ciphertext, position), secretKey), position);
}

export function wrappedKeyAt({ keys }: Ciphertext, position = 0): WrappedKey {
  const key = keys[position];
  if (!key) throw new InvalidCiphertextError(`The ciphertext holds no key at position ${position}.`);
  return key;
}

function parseWrappedKey(bytes: Uint8Array): WrappedKey {
  return {
    u: readPoint("U", () => g2FromBiteBytes(bytes.subarray(0, 128))),
    v: Uint8Array.from(bytes.subarray(128, 160)),
    w: readPoint("W", () => g1FromHex(bytesToHex(bytes.subarray(160)))),
  };
}

function readPoint<Point>(name: string, read: () => Point): Point {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InvalidPointError)) throw error;
    throw new InvalidCiphertextError(`The ciphertext's ${name} is invalid. ${error.message}`);
  }
}

/** The message and the keys go in too, so that a seed used twice never repeats an AES key and IV on other bytes. */
function expandSeed(seed: Uint8Array, message: Uint8Array, publicKeys: readonly G2[]): Randomness {
  const context = utf8ToBytes(`meterlock-bite-v1:${publicKeys.map(g2ToBiteHex).join()}`);
  const bytes = hkdf(sha256, seed, sha256(message), context, 48 + 32 + IV_BYTES);
  return {
    r: (bytesToNumberBE(bytes.subarray(0, 48)) % (Fr.ORDER - 1n)) + 1n,
    aesKey: bytes.slice(48, 80),
    iv: bytes.slice(80),
  };
}

/** libBLS masks with 32 hex characters of the digest, not with its bytes, so the mask holds 128 bits. */
function mask(bytes: Uint8Array, point: G2): Uint8Array {
  const digest = hexDigest(decimalCoordinates(point));
  return bytes.map((byte, i) => byte ^ digest.charCodeAt(i));
}

/** The first x at or above the digest that is on the curve, with the larger of its two y. */
function hashToGroup(u: G2, v: Uint8Array): G1 {
  const point = digestToG1Karak(sha256(utf8ToBytes(hexDigest(decimalCoordinates(u) + bytesToHex(v)))));
  return point.y > Fp.ORDER / 2n ? point : point.negate();
}

function decimalCoordinates(point: G2): string {
  const { x, y } = point.toAffine();
  return `${x.c0}${x.c1}${y.c0}${y.c1}`;
}

function hexDigest(text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}

/** False too for a point that is off the curve, outside the subgroup or at infinity. */
function pairingsMatch([a, b]: [G1, G2], [c, d]: [G1, G2]): boolean {
  try {
    const product = bn254.pairingBatch([
      { g1: requireValid(a).negate(), g2: requireValid(b) },
      { g1: requireValid(c), g2: requireValid(d) },
    ]);
    return bn254.fields.Fp12.eql(product, bn254.fields.Fp12.ONE);
  } catch (error) {
    if (error instanceof InvalidPointError) return false;
    throw error;
  }
}
