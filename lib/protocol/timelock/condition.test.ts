import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeCondition, encodeCondition, InvalidConditionError, isMet } from "./condition";

test("a condition is its letter and a uint256", () => {
  expect(encodeCondition({ kind: "height", value: 255n })).toBe(`0x42${"00".repeat(31)}ff`);
  expect(encodeCondition({ kind: "time", value: 255n })).toBe(`0x54${"00".repeat(31)}ff`);
  fc.assert(
    fc.property(
      fc.constantFrom("height", "time"),
      fc.bigInt({ min: 0n, max: 2n ** 256n - 1n }),
      (kind, value) => {
        expect(decodeCondition(encodeCondition({ kind, value }))).toEqual({ kind, value });
      },
    ),
  );
});

test.each([-1n, 2n ** 256n])("the height %s is refused", (value) => {
  expect(() => encodeCondition({ kind: "height", value })).toThrow(InvalidConditionError);
});

test.each(["0x", "0x4201", `0x43${"00".repeat(32)}`, `0x42${"00".repeat(33)}`])(
  "%s is no condition",
  (text) => {
    expect(() => decodeCondition(text)).toThrow(InvalidConditionError);
  },
);

test("a condition is met from its own block or second on", () => {
  const block = { number: 10, timestamp: 500 };
  expect([10n, 11n].map((value) => isMet({ kind: "height", value }, block))).toEqual([true, false]);
  expect([500n, 501n].map((value) => isMet({ kind: "time", value }, block))).toEqual([true, false]);
});
