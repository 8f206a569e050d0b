import { hash_to_field } from "@noble/curves/abstract/hash-to-curve.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { Fp, G1 } from "./points";

const P = Fp.ORDER;

/** y² on the curve y² = x³ + 3. */
function curve(x: bigint): bigint {
  return (x * x * x + 3n) % P;
}

/** p is 3 mod 4, so this power is a square root whenever there is one. */
function squareRoot(value: bigint): bigint | undefined {
  const root = Fp.pow(value, (P + 1n) / 4n);
  return Fp.sqr(root) === value ? root : undefined;
}

function withParity(value: bigint, parity: bigint): bigint {
  return value % 2n === parity ? value : Fp.neg(value);
}

// The constants of RFC 9380, section 6.6.1, for Z = 1.
const G_OF_Z = curve(1n);
const MINUS_HALF = Fp.neg(Fp.inv(2n));
const ROOT = withParity(Fp.sqrt(Fp.neg(3n * G_OF_Z)), 0n);
const FACTOR = Fp.div(Fp.neg(4n * G_OF_Z), 3n);

/** The Shallue–van de Woestijne map. It does not run in constant time: everything hashed here is public. */
export function mapToG1(u: bigint): G1 {
  const scaled = Fp.mul(Fp.sqr(u), G_OF_Z);
  const [minus, plus] = [Fp.sub(1n, scaled), Fp.add(1n, scaled)];
  const product = Fp.mul(minus, plus);
  const inverse = product === 0n ? 0n : Fp.inv(product);
  const offset = Fp.create(u * minus * inverse * ROOT);
  const third = Fp.create(1n + FACTOR * Fp.sqr(Fp.create(plus * plus * inverse)));

  for (const x of [Fp.sub(MINUS_HALF, offset), Fp.add(MINUS_HALF, offset), third]) {
    const y = squareRoot(curve(x));
    if (y !== undefined) return G1.fromAffine({ x, y: withParity(y, u % 2n) });
  }
  throw new Error("One of the three candidates is always on the curve.");
}

/** RFC 9380's `hash_to_field`, with `expand_message_xmd` over Keccak-256. */
export function hashToField(message: Uint8Array, tag: string, count: number): bigint[] {
  return hash_to_field(message, count, {
    DST: tag,
    p: P,
    m: 1,
    k: 128,
    expand: "xmd",
    hash: keccak_256,
  }).flat();
}

/** RFC 9380's `hash_to_curve`. `tag` keeps one use of a key apart from every other. */
export function hashToG1(message: Uint8Array, tag: string): G1 {
  const [u0 = 0n, u1 = 0n] = hashToField(message, tag, 2);
  return mapToG1(u0).add(mapToG1(u1));
}

/** Karak's map of a 32-byte digest: the first x at or above it that is on the curve. It has no tag, so put the context in the digest. */
export function digestToG1Karak(digest: Uint8Array): G1 {
  for (let x = bytesToNumberBE(digest) % P; ; x = Fp.add(x, 1n)) {
    const y = squareRoot(curve(x));
    if (y !== undefined) return G1.fromAffine({ x, y });
  }
}

export function hashToG1Karak(message: Uint8Array): G1 {
  return digestToG1Karak(keccak_256(message));
}
