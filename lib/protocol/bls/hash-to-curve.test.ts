import fc from "fast-check";
import { expect, test } from "vitest";
import { digestToG1Karak, hashToG1, hashToG1Karak, mapToG1 } from "./hash-to-curve";
import { Fp } from "./points";

const isOnCurve = ({ x, y }) => (y * y - x ** 3n - 3n) % Fp.ORDER === 0n;

test("any message hashes to the curve, and to another point under another tag", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (message) => {
      expect(isOnCurve(hashToG1(message, "one").toAffine())).toBe(true);
      expect(isOnCurve(hashToG1Karak(message).toAffine())).toBe(true);
      expect(hashToG1(message, "one").equals(hashToG1(message, "two"))).toBe(false);
    }),
    { numRuns: 25 },
  );
});

test.each([0n, 1n, Fp.inv(2n), Fp.neg(Fp.inv(2n)), Fp.ORDER - 1n])(
  "the map's edge case %s is on the curve, with the sign of its input",
  (u) => {
    const point = mapToG1(u).toAffine();
    expect([isOnCurve(point), point.y % 2n]).toEqual([true, u % 2n]);
  },
);

test("Karak's map steps up to the first x on the curve", () => {
  expect(digestToG1Karak(new Uint8Array(32)).toAffine().x).toBe(1n);
});
