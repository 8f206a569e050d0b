import fc from "fast-check";
import { expect, test } from "vitest";
import {
  amountCovering,
  amountWithin,
  isWorthFilling,
  ONE_DOLLAR,
  shareOf,
  solverFeeUsd,
  verificationFeeOf,
  worthOf,
} from "./pricing";

const CENT = ONE_DOLLAR / 100n;
const USDC = { decimals: 6, usdPrice: ONE_DOLLAR };
const GEM = { decimals: 18, usdPrice: 25n * CENT };

const amounts = fc.bigInt(0n, 2n ** 127n);
const rates = fc.record({ decimals: fc.nat(36), usdPrice: fc.bigInt(1n, 10n ** 24n) });

test.each([
  ["a 6-decimal dollar", USDC, 50_500n, 505n * 10n ** 14n],
  ["an 18-decimal token at a quarter", GEM, 2n * 10n ** 17n, 5n * CENT],
  ["a token with no decimals", { decimals: 0, usdPrice: 3n * ONE_DOLLAR }, 7n, 21n * ONE_DOLLAR],
  ["more than a float holds", USDC, 2n ** 53n + 1n, (2n ** 53n + 1n) * 10n ** 12n],
])("%s converts to dollars and back", (_, rate, amount, usd) => {
  expect(worthOf(amount, rate)).toBe(usd);
  expect([amountWithin(usd, rate), amountCovering(usd, rate)]).toEqual([amount, amount]);
});

test("between two base units, what is delivered rounds down and what is asked rounds up", () => {
  expect([amountWithin(CENT + 1n, USDC), amountCovering(CENT + 1n, USDC)]).toEqual([10_000n, 10_001n]);
  expect([amountWithin(1n, USDC), amountCovering(1n, USDC)]).toEqual([0n, 1n]);
  expect([worthOf(3n, GEM), worthOf(7n, GEM), amountCovering(0n, GEM)]).toEqual([0n, 1n, 0n]);
});

test("the covering amount is enough, and one unit less is not", () => {
  fc.assert(
    fc.property(fc.bigInt(1n, 2n ** 127n), rates, (usd, rate) => {
      const amount = amountCovering(usd, rate);
      expect(worthOf(amount, rate)).toBeGreaterThanOrEqual(usd);
      expect(worthOf(amount - 1n, rate)).toBeLessThan(usd);
    }),
  );
});

test("converting into another token and back never gains", () => {
  fc.assert(
    fc.property(amounts, rates, rates, (amount, first, second) => {
      const there = amountWithin(worthOf(amount, first), second);
      expect(amountWithin(worthOf(there, second), first)).toBeLessThanOrEqual(amount);
    }),
  );
});

test.each([
  [10n * 10n ** 18n, 500n, 5n * 10n ** 17n],
  [39n, 500n, 1n],
  [19n, 500n, 0n],
  [1000n, 0n, 0n],
])("the verification fee on %d at %d bps is %d", (amount, bps, fee) => {
  expect(verificationFeeOf(amount, bps)).toBe(fee);
});

test.each([
  [5n * CENT, 100, 5n * 10n ** 14n],
  [101n, 100, 2n],
  [1n, 1, 1n],
  [0n, 100, 0n],
  [ONE_DOLLAR, 0, 0n],
])("the share of %d at %d bps is %d", (usd, bps, share) => {
  expect(shareOf(usd, bps)).toBe(share);
});

test.each([
  ["its least fee on a small swap", ONE_DOLLAR, CENT],
  ["either where the two meet", 10n * ONE_DOLLAR, CENT],
  ["its share of a large one", 1000n * ONE_DOLLAR, ONE_DOLLAR],
])("a solver asks %s, and fills for no less", (_, delivered, fee) => {
  const tariff = { feeBps: 10, minFeeUsd: CENT };

  expect(solverFeeUsd(delivered, tariff)).toBe(fee);
  expect(isWorthFilling(delivered + fee, delivered, tariff)).toBe(true);
  expect(isWorthFilling(delivered + fee - 1n, delivered, tariff)).toBe(false);
});
