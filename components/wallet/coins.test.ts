import { expect, test } from "vitest";
import { coinsError, parseCoins, zeroError } from "./coins";

test("reads coins exactly", () => {
  expect(parseCoins(" 0,29 ")).toBe(290_000_000_000_000_000n);
});

test.each([
  ["$5", "not in dollars"],
  ["", "Enter an amount"],
  ["1,000", "ambiguous"],
  ["1e-19", "finer than"],
  ["0", "more than 0"],
])("refuses %j", (text, reason) => {
  expect(coinsError(text, zeroError)).toContain(reason);
});
