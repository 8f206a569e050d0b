import { expect, test } from "vitest";
import { InvalidAmountError, parseUsd } from "../money";
import { chargeForAmount, chargeForUnits, OVERRIDES_HEADER, reportedCharge, USAGE_HEADER } from "./usage";

const prices = { input: parseUsd("0.0000005"), output: parseUsd("0.000002") };
const meter = { max: 100_000n, decimals: 6, prices };

test("units are priced together, rounded down and capped", () => {
  expect(chargeForUnits(meter, prices, { input: 1001n, output: 10n })).toBe(520n);
  expect(chargeForUnits(meter, prices, { input: 1n })).toBe(0n);
  expect(chargeForUnits(meter, prices, { output: 10n ** 30n })).toBe(100_000n);
});

test.each([
  ["1200", 1200n],
  ["0", 0n],
  ["$0.0012", 1200n],
  [" $0.0012 ", 1200n],
  ["$0.0000019", 1n],
  // What a template makes of a float. Were it unreadable, the buyer would pay the most.
  ["$0.0000030000000000000005", 3n],
  ["$3.0000000000000004e-7", 0n],
  ["0.0033333333333333335%", 3n],
  ["40%", 40_000n],
  ["250%", 100_000n],
  ["$7", 100_000n],
])("%j charges %s", (text, expected) => {
  expect(chargeForAmount(meter, text)).toBe(expected);
});

test.each(["", "-1", "0.5", "$", "%", "lots"])("%j is no amount", (text) => {
  expect(() => chargeForAmount(meter, text)).toThrow(InvalidAmountError);
});

test.each([
  [{ [USAGE_HEADER]: " 2000 " }, 1000n],
  [{ [USAGE_HEADER]: "0" }, 0n],
  [{ [OVERRIDES_HEADER]: '{"amount":"50%"}' }, 50_000n],
  [{ [OVERRIDES_HEADER]: '{"amount":12}' }, 12n],
  [{ [USAGE_HEADER]: "-5" }, undefined],
  [{ [OVERRIDES_HEADER]: "null" }, undefined],
  [{ [OVERRIDES_HEADER]: "{" }, undefined],
  [{}, undefined],
])("headers %j report %s", (headers, expected) => {
  expect(reportedCharge(meter, (name) => headers[name])).toBe(expected);
});
