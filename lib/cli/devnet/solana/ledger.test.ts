import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import { Ledger } from "./ledger";
import { createMethods } from "./methods";

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
  vi.useFakeTimers({ toFake: ["Date"] });
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(folder, { recursive: true });
});

function start(blockTimeMs = 1000) {
  const ledger = new Ledger({ journal: join(folder, "journal"), blockTimeMs, salt: "test" });
  const methods = createMethods(ledger);
  return (method, ...params) => {
    ledger.tick();
    return methods[method](params);
  };
}

const wait = (ms) => vi.setSystemTime(Date.now() + ms);
const { address } = signerFromSeed();

test("a transaction shows as confirmed only once its slot has come", () => {
  const rpc = start();
  const signature = rpc("requestAirdrop", address, 1e9);
  const seen = () => [
    rpc("getBalance", address).value,
    rpc("getSignatureStatuses", [signature]).value[0].confirmationStatus,
    rpc("getSignaturesForAddress", address).length,
  ];
  expect(seen()).toEqual([0, "processed", 0]);
  wait(1000);
  expect(seen()).toEqual([1e9, "finalized", 1]);
});

test("a line that a crash cut short loses nothing before or after it", () => {
  start()("requestAirdrop", address, 1e9);
  appendFileSync(join(folder, "journal"), '{"landed":{"sig');
  start()("requestAirdrop", address, 2e9);
  expect(start()("getBalance", address).value).toBe(3e9);
});

test.each([50, 1000, 5000])(
  "with blocks of %i ms a blockhash lasts a minute, and faster blocks do not revive it",
  (blockTimeMs) => {
    const rpc = start(blockTimeMs);
    const { blockhash } = rpc("getLatestBlockhash").value;
    wait(59_000);
    expect(rpc("isBlockhashValid", blockhash).value).toBe(true);
    wait(1000);
    expect(rpc("isBlockhashValid", blockhash).value).toBe(false);
    expect(start(10)("isBlockhashValid", blockhash).value).toBe(false);
  },
);
