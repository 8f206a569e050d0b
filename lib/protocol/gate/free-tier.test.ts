import { expect, test } from "vitest";
import { coversPath, ipLimitFor, periodName } from "./free-tier";

test.each([
  [null, "/anything/at/all", true],
  [null, "/", true],
  [[], "/search", false],
  [["/search"], "/search", true],
  [["/search"], "/search/deep", false],
  [["/search"], "/searching", false],
  [["/users/:id"], "/users/7", true],
  [["/users/:id"], "/users/", false],
  [["/users/:id"], "/users/7/orders", false],
  [["/docs/*"], "/docs/a/b.html", true],
  [["/docs/*"], "/docs", false],
  [["/docs/*"], "/docs/../report", false],
  [["/docs/*"], "/docs/%2E%2e/report", false],
  [["/docs/*"], "/docs/..%2freport", false],
  [["/docs/*"], "/docs/..\\report", false],
  [["/docs/*"], "/docs/a..b", true],
])("paths %j cover %s: %s", (paths, path, expected) => {
  expect(coversPath({ paths }, path)).toBe(expected);
});

test("periods turn over at midnight UTC", () => {
  const [before, after] = [new Date("2026-01-31T23:59:59Z"), new Date("2026-02-01T00:00:00Z")];
  expect([before, after].map((at) => periodName("daily", at))).toEqual([
    "daily 2026-01-31",
    "daily 2026-02-01",
  ]);
  expect([before, after].map((at) => periodName("monthly", at))).toEqual([
    "monthly 2026-01-01",
    "monthly 2026-02-01",
  ]);
  expect(periodName("none", before)).toBe(periodName("none", after));
});

test("an address is capped for buyers who could be made up, or for all if the seller says so", () => {
  const limits = { perBuyerLimit: 5, perIpLimit: null };
  expect(ipLimitFor(limits, { claimed: true })).toBe(20);
  expect(ipLimitFor(limits, { claimed: false })).toBeNull();
  expect(ipLimitFor({ ...limits, perIpLimit: 7 }, { claimed: false })).toBe(7);
});
