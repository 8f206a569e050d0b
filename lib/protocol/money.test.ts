import fc from "fast-check";
import { expect, test } from "vitest";
import { formatAmount, formatUsd, fromUsd, parseAmount, parseUsd, toUsd, usdToJson } from "./money";

test.each([
  [0.29, 290_000n],
  ["0.29", 290_000n],
  ["1e-3", 1000n],
  [1e-6, 1n],
  ["$1.50", 1_500_000n],
  [" 1.5 ", 1_500_000n],
  [".5", 500_000n],
  ["1,5", 1_500_000n],
  ["0,001", 1000n],
  ["1,000.25", 1_000_250_000n],
  ["1.000,25", 1_000_250_000n],
  ["1,000,000", 10n ** 12n],
  ["0.0100000000", 10_000n],
  [0, 0n],
  [1e21, 10n ** 27n],
])("%j is %s base units", (input, units) => {
  expect(parseAmount(input, 6)).toBe(units);
});

test.each([
  ["1,000", /ambiguous/],
  ["0.0000001", /finer/],
  [1e-7, /finer/],
  ["1e-999999999", /finer/],
  [-1, /negative/],
  ["$-1", /negative/],
  ["", /not an amount/],
  [".", /not an amount/],
  ["0x10", /not an amount/],
  ["1 5", /not an amount/],
  [Number.NaN, /not an amount/],
  [Infinity, /not an amount/],
  ["1e999999999", /too large/],
  ["9".repeat(78), /too large/],
])("%j is refused", (input, cause) => {
  expect(() => parseAmount(input, 6)).toThrow(cause);
});

test("formatting and parsing undo each other", () => {
  fc.assert(
    fc.property(fc.bigInt(0n, 2n ** 256n - 1n), fc.integer({ min: 0, max: 18 }), (units, decimals) => {
      expect(parseAmount(formatAmount(units, decimals), decimals)).toBe(units);
    }),
  );
});

test("a cent is a cent in tokens of any precision", () => {
  expect(toUsd(10_000n, 6)).toBe(parseUsd("0.01"));
  expect(fromUsd(parseUsd("0.01"), 7)).toBe(100_000n);
  expect(() => fromUsd(parseUsd("0.001"), 2)).toThrow(/finer/);
});

test("small amounts keep their digits", () => {
  expect(["0.0005", "1200.5", "0"].map((text) => formatUsd(parseUsd(text)))).toEqual([
    "$0.0005",
    "$1,200.50",
    "$0.00",
  ]);
  expect(usdToJson(parseUsd("0.1") + parseUsd("0.2"))).toBe(0.3);
});
