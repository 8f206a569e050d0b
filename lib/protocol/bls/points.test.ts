import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { add, Fr, G1, G2, InvalidPointError, negate, requireValid, subtract, sum } from "./points";

const scalar = fc.bigInt({ min: 1n, max: Fr.ORDER - 1n });

describe.each([
  ["G1", G1],
  ["G2", G2],
])("on %s", (_, Group) => {
  const times = (k) => Group.BASE.multiplyUnsafe(Fr.create(k));

  test("points add, subtract, negate and sum as their scalars do", () => {
    fc.assert(
      fc.property(scalar, scalar, scalar, (a, b, c) => {
        expect(add(times(a), times(b)).equals(times(a + b))).toBe(true);
        expect(subtract(times(a), times(b)).equals(times(a - b))).toBe(true);
        expect(negate(times(a)).equals(times(-a))).toBe(true);
        expect(sum([a, b, c, a].map(times)).equals(times(2n * a + b + c))).toBe(true);
      }),
      { numRuns: 8 },
    );
  });

  test("a point less itself is at infinity, which is refused", () => {
    expect(() => requireValid(subtract(times(5n), times(5n)))).toThrow("at infinity");
  });

  test("a sum of nothing is refused", () => {
    expect(() => sum([])).toThrow(InvalidPointError);
  });
});
