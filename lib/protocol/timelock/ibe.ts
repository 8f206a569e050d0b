import { expand_message_xmd } from "@noble/curves/abstract/hash-to-curve.js";
import { bn254 } from "@noble/curves/bn254.js";
import { concatBytes, randomBytes } from "@noble/curves/utils.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { chainTag } from "../bls/chain-tag";
import { hashToField } from "../bls/hash-to-curve";
import { Fr, type G1, G2, requireValid } from "../bls/points";
import { type Condition, conditionPoint } from "./condition";

/** Boneh–Franklin's FullIdent, as blocklock uses it. The identity is a condition, and its private key the committee's signature on it. */
export type Ciphertext = { u: G2; v: Uint8Array; w: Uint8Array };

export type Lock = { chainId: number; publicKey: G2; condition: Condition };

export const MAX_MESSAGE_BYTES = 256;
const SIGMA_BYTES = 32;

type Lines = ReturnType<typeof bn254.utils.calcPairingPrecomputes>;
const knownLines = new WeakMap<G2, Lines>();

export class CiphertextError extends Error {
  override readonly name = "CiphertextError";
}

export function encrypt({ chainId, publicKey, condition }: Lock, message: Uint8Array): Ciphertext {
  if (message.length > MAX_MESSAGE_BYTES) {
    throw new CiphertextError(
      `The message is ${message.length} bytes; at most ${MAX_MESSAGE_BYTES} fit. Seal it as a file instead.`,
    );
  }
  const sigma = randomBytes(SIGMA_BYTES);
  const r = ephemeralKey(chainId, sigma, message);
  // e(Q, P)^r, with the power taken on G1, where it is far cheaper.
  const mask = maskFrom(chainId, conditionPoint(chainId, condition).multiply(r), publicKey);
  return {
    u: G2.BASE.multiply(r),
    v: xor(sigma, mask),
    w: xor(message, stream(chainId, sigma, message.length)),
  };
}

/** The 32 bytes that a contract's callback gets. They open this ciphertext only. */
export function decryptionKeyFor(
  chainId: number,
  ciphertext: Pick<Ciphertext, "u">,
  signature: G1,
): Uint8Array {
  return maskFrom(chainId, signature, ciphertext.u);
}

/** Throws on a wrong key or a changed ciphertext, and then gives out nothing. */
export function decryptWithKey(
  chainId: number,
  { u, v, w }: Ciphertext,
  decryptionKey: Uint8Array,
): Uint8Array {
  if (v.length !== SIGMA_BYTES || w.length > MAX_MESSAGE_BYTES)
    throw new CiphertextError("The ciphertext is malformed.");
  if (decryptionKey.length !== SIGMA_BYTES)
    throw new CiphertextError(`A decryption key is ${SIGMA_BYTES} bytes.`);
  const sigma = xor(v, decryptionKey);
  const message = xor(w, stream(chainId, sigma, w.length));
  if (!G2.BASE.multiply(ephemeralKey(chainId, sigma, message)).equals(u)) {
    throw new CiphertextError(
      "The key does not open this ciphertext: the key is wrong, or the ciphertext is damaged.",
    );
  }
  return message;
}

export function decrypt(chainId: number, ciphertext: Ciphertext, signature: G1): Uint8Array {
  return decryptWithKey(chainId, ciphertext, decryptionKeyFor(chainId, ciphertext, signature));
}

function tag(hash: "H2" | "H3" | "H4", chainId: number): string {
  return `BLOCKLOCK_BN254_XMD:KECCAK-256_${hash}_${chainTag(chainId)}_`;
}

function maskFrom(chainId: number, g1: G1, g2: G2): Uint8Array {
  const { x, y } = requireValid(g1).toAffine();
  const { Fp12 } = bn254.fields;
  const shared = Fp12.toBytes(Fp12.finalExponentiate(bn254.millerLoopBatch([[linesOf(g2), x, y]])));
  return expand_message_xmd(shared, tag("H2", chainId), SIGMA_BYTES, keccak_256);
}

/** The part of a pairing that depends on G2 alone. A public key is used again and again, so it is kept. */
function linesOf(g2: G2): Lines {
  const lines = knownLines.get(g2) ?? bn254.utils.calcPairingPrecomputes(requireValid(g2));
  knownLines.set(g2, lines);
  return lines;
}

/** Blocklock reduces by the coordinate field's order first. */
function ephemeralKey(chainId: number, sigma: Uint8Array, message: Uint8Array): bigint {
  const [element = 0n] = hashToField(concatBytes(sigma, message), tag("H3", chainId), 1);
  return Fr.create(element);
}

function stream(chainId: number, sigma: Uint8Array, length: number): Uint8Array {
  return length === 0 ? new Uint8Array() : expand_message_xmd(sigma, tag("H4", chainId), length, keccak_256);
}

/** As long as `a`. */
export function xor(a: Uint8Array, b: Uint8Array): Uint8Array {
  return a.map((byte, i) => byte ^ (b[i] ?? 0));
}
