import type { Hex } from "viem";
import { Fp, G1, G2, InvalidPointError, requireValid } from "./points";

/** The Solidity structs. The EVM puts the imaginary part of a G2 coordinate first. */
export type G1Struct = { x: bigint; y: bigint };
export type G2Struct = { x: readonly [bigint, bigint]; y: readonly [bigint, bigint] };

export function g1ToStruct(point: G1): G1Struct {
  return point.toAffine();
}

export function g2ToStruct(point: G2): G2Struct {
  const { x, y } = point.toAffine();
  return { x: [x.c1, x.c0], y: [y.c1, y.c0] };
}

export function g1FromStruct({ x, y }: G1Struct): G1 {
  requireCoordinates([x, y]);
  return requireValid(G1.fromAffine({ x, y }));
}

export function g2FromStruct({ x, y }: G2Struct): G2 {
  requireCoordinates([...x, ...y]);
  return requireValid(G2.fromAffine({ x: { c0: x[1], c1: x[0] }, y: { c0: y[1], c1: y[0] } }));
}

/** 64 bytes: x, then y. */
export function g1ToHex(point: G1): Hex {
  const { x, y } = g1ToStruct(point);
  return joinWords([x, y]);
}

/** 128 bytes, in the order of the pairing precompile. */
export function g2ToHex(point: G2): Hex {
  const { x, y } = g2ToStruct(point);
  return joinWords([...x, ...y]);
}

export function g1FromHex(hex: string): G1 {
  const [x = 0n, y = 0n] = splitWords(hex, 2);
  return g1FromStruct({ x, y });
}

export function g2FromHex(hex: string): G2 {
  const [x1 = 0n, x0 = 0n, y1 = 0n, y0 = 0n] = splitWords(hex, 4);
  return g2FromStruct({ x: [x1, x0], y: [y1, y0] });
}

/** Without this check one point would have several encodings, and one random value several forms. */
function requireCoordinates(values: bigint[]): void {
  if (values.some((value) => !Fp.isValid(value)))
    throw new InvalidPointError("A coordinate is outside the field.");
  if (values.every((value) => value === 0n)) throw new InvalidPointError("The point is at infinity.");
  if (values.slice(values.length / 2).every((value) => value === 0n))
    throw new InvalidPointError("The point is off the curve.");
}

function joinWords(words: bigint[]): Hex {
  return `0x${words.map((word) => word.toString(16).padStart(64, "0")).join("")}`;
}

function splitWords(hex: string, count: number): bigint[] {
  const digits = hex.replace(/^0x/, "");
  if (digits.length !== count * 64 || /[^0-9a-f]/i.test(digits))
    throw new InvalidPointError(`A point must be ${count * 32} bytes of hex.`);
  return Array.from({ length: count }, (_, i) => BigInt(`0x${digits.slice(i * 64, (i + 1) * 64)}`));
}
