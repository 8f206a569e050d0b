import { afterEach, expect, test, vi } from "vitest";
import { freeTier } from "./free-tier";

const wallet = (n) => `0x${String(n).padStart(40, "0")}`;
const call = (tier, clientIp, { path = "/a", from } = {}) =>
  tier.beforePaymentCheck(
    { path, clientIp, header: (name) => (name === "x-wallet-address" ? from : undefined) },
    {},
  );
const countFree = async (count, make) =>
  (await Promise.all(Array.from({ length: count }, (_, i) => make(i)))).filter(Boolean).length;

afterEach(() => vi.useRealTimers());

test("a full table turns newcomers away, and forgets nobody", async () => {
  const tier = freeTier({ perBuyerLimit: 2, maxBuyers: 3 });
  expect(await countFree(3, () => call(tier, "10.0.1.1"))).toBe(2);

  expect(await countFree(200, (i) => call(tier, `10.0.0.${i}`))).toBe(2);

  expect(await call(tier, "10.0.1.1")).toBeUndefined();
  expect(await call(tier, "10.0.0.0")).toBeDefined();
  expect(tier.getUsageData().buyers).toEqual({ "ip:10.0.1.1": 2, "ip:10.0.0.0": 2, "ip:10.0.0.1": 1 });
});

test("made-up wallets are capped by their address, and all buyers by the global cap", async () => {
  const tier = freeTier({ perBuyerLimit: 2, globalCap: 11 });
  expect(await countFree(50, (i) => call(tier, "10.0.0.1", { from: wallet(i) }))).toBe(8);
  expect(await countFree(50, (i) => call(tier, `10.0.1.${i}`))).toBe(3);
});

test("only the listed paths are free", async () => {
  const tier = freeTier({ perBuyerLimit: 1, paths: ["/docs/*"] });
  expect(await call(tier, "10.0.0.1")).toBeUndefined();
  expect(await call(tier, "10.0.0.1", { path: "/docs/a" })).toBeDefined();
});

test("a new day starts afresh, and neither yesterday's failed call nor a clock set back adds to it", async () => {
  vi.setSystemTime("2026-03-01T23:59:59Z");
  const tier = freeTier({ perBuyerLimit: 1, resetPeriod: "daily" });
  const yesterdays = await call(tier, "10.0.0.1");
  vi.setSystemTime("2026-03-02T00:00:00Z");
  expect(await call(tier, "10.0.0.1")).toBeDefined();

  yesterdays.giveBack();
  vi.setSystemTime("2026-03-01T23:59:58Z");

  expect(await call(tier, "10.0.0.1")).toBeUndefined();
});
