import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import type { G1Point, G2Point, VerifyingKey } from "@/lib/protocol/shielded/verifying-key";

const { Fp } = bn254.fields;
const WORD = 32;
/** Coordinates are stored times 2^256, in Montgomery form. */
const UNDO_MONTGOMERY = Fp.inv(Fp.create(1n << 256n));
const [HEADER, PUBLIC_POINTS] = [2, 3];
/** The header opens with two primes, each after its length, and three counts. */
const FIRST_POINT = 2 * (4 + WORD) + 3 * 4;

/** The verifying key inside a Groth16 `.zkey` file, or null if it is not a whole one. */
export function verifyingKeyIn(zkey: Buffer): VerifyingKey | null {
  const sections = sectionsOf(zkey);
  const [header, points] = [sections?.get(HEADER)?.subarray(FIRST_POINT), sections?.get(PUBLIC_POINTS)];
  if (!header || !points) return null;
  // Alpha, beta and delta in G1 lie between the points in G2.
  return {
    alpha: g1At(header, 0),
    beta: g2At(header, 4),
    gamma: g2At(header, 8),
    delta: g2At(header, 14),
    ic: Array.from({ length: points.length / (2 * WORD) }, (_, i) => g1At(points, 2 * i)),
  };
}

/** After the magic word, a version and a count, each section has a 4-byte number and an 8-byte length. */
function sectionsOf(file: Buffer): Map<number, Buffer> | null {
  if (file.length < 12 || file.toString("latin1", 0, 4) !== "zkey") return null;
  const sections = new Map<number, Buffer>();
  for (let left = file.readUInt32LE(8), at = 12; left > 0; left--) {
    if (at + 12 > file.length) return null;
    const end = at + 12 + Number(file.readBigUInt64LE(at + 4));
    if (end > file.length) return null;
    sections.set(file.readUInt32LE(at), file.subarray(at + 12, end));
    at = end;
  }
  return sections;
}

function g1At(bytes: Buffer, word: number): G1Point {
  const read = (i: number): bigint =>
    Fp.mul(bytesToNumberLE(bytes.subarray(i * WORD, (i + 1) * WORD)), UNDO_MONTGOMERY);
  return [read(word), read(word + 1)];
}

/** The file has the real parts first. */
function g2At(bytes: Buffer, word: number): G2Point {
  const [[x0, x1], [y0, y1]] = [g1At(bytes, word), g1At(bytes, word + 2)];
  return [
    [x1, x0],
    [y1, y0],
  ];
}
