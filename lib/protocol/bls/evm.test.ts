import { bn254 } from "@noble/curves/bn254.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  g1FromHex,
  g1FromStruct,
  g1ToHex,
  g1ToStruct,
  g2FromHex,
  g2FromStruct,
  g2ToHex,
  g2ToStruct,
} from "./evm";
import { Fp, Fr, G1, G2 } from "./points";

const { Fp2 } = bn254.fields;
const P = Fp.ORDER;
const words = (...values) => `0x${values.map((value) => value.toString(16).padStart(64, "0")).join("")}`;
const refusal = (cause) =>
  expect.objectContaining({ name: "InvalidPointError", message: expect.stringContaining(cause) });

/** The twist has far more points than G2, so the first one found is outside it. */
function outsideSubgroup() {
  for (let c0 = 1n; ; c0++) {
    const x = { c0, c1: 0n };
    const square = Fp2.add(Fp2.pow(x, 3n), G2.CURVE().b);
    if (!Fp2.eql(Fp2.pow(square, (P * P - 1n) / 2n), Fp2.ONE)) continue;
    const y = Fp2.sqrt(square);
    return words(x.c1, x.c0, y.c1, y.c0);
  }
}

test("every point survives both encodings", () => {
  fc.assert(
    fc.property(fc.bigInt({ min: 1n, max: Fr.ORDER - 1n }), (k) => {
      const [g1, g2] = [G1.BASE.multiply(k), G2.BASE.multiply(k)];
      expect(g1FromHex(g1ToHex(g1)).equals(g1)).toBe(true);
      expect(g1FromStruct(g1ToStruct(g1)).equals(g1)).toBe(true);
      expect(g2FromHex(g2ToHex(g2)).equals(g2)).toBe(true);
      expect(g2FromStruct(g2ToStruct(g2)).equals(g2)).toBe(true);
    }),
    { numRuns: 10 },
  );
});

test("the generators are written as in EIP-197, with the imaginary part first", () => {
  expect(g1ToHex(G1.BASE)).toBe(words(1n, 2n));
  expect(g2ToHex(G2.BASE).slice(0, 130)).toBe(
    words(
      11559732032986387107991004021392285783925812861821192530917403151452391805634n,
      10857046999023057135944570762232829481370756359578518086990519993285655852781n,
    ),
  );
});

test.each([
  ["off the curve", words(1n, 3n)],
  ["off the curve", words(1n, 0n)],
  ["at infinity", words(0n, 0n)],
  ["outside the field", words(1n + P, 2n)],
  ["outside the field", words(1n, 2n + P)],
  ["64 bytes", words(1n, 2n).slice(0, -2)],
  ["64 bytes", `${words(1n, 2n).slice(0, -1)}g`],
])("a G1 point is refused: %s (%#)", (cause, hex) => {
  expect(() => g1FromHex(hex)).toThrow(refusal(cause));
});

const { x, y } = g2ToStruct(G2.BASE);

test.each([
  ["off the curve", words(...x, y[0], y[1] + 1n)],
  ["off the curve", words(x[1], x[0], y[1], y[0])],
  ["off the curve", words(...x, 0n, 0n)],
  ["outside its subgroup", outsideSubgroup()],
  ["at infinity", words(0n, 0n, 0n, 0n)],
  ["outside the field", words(x[0] + P, x[1], ...y)],
  ["outside the field", words(...x, y[0], y[1] + P)],
  ["128 bytes", words(...x)],
])("a G2 point is refused: %s (%#)", (cause, hex) => {
  expect(() => g2FromHex(hex)).toThrow(refusal(cause));
});

test("a negative coordinate is refused", () => {
  expect(() => g1FromStruct({ x: 1n, y: -2n })).toThrow(refusal("outside the field"));
});
