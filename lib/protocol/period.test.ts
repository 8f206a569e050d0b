import { expect, test } from "vitest";
import { periodOf } from "./period";

test.each([
  ["daily", "2028-02-28T23:59:59.999Z", "2028-02-28", "2028-02-29"],
  ["daily", "2028-02-29T00:00:00Z", "2028-02-29", "2028-03-01"],
  ["weekly", "2027-01-03T23:59:59Z", "2026-12-28", "2027-01-04"],
  ["weekly", "2027-01-04T00:00:00Z", "2027-01-04", "2027-01-11"],
  ["monthly", "2026-12-31T23:30:00-05:00", "2027-01-01", "2027-02-01"],
] as const)("the %s period at %s runs from %s to %s", (type, at, start, end) => {
  expect(periodOf(type, new Date(at))).toEqual({ start: new Date(start), end: new Date(end) });
});
