import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, expect, test } from "vitest";
import { ensureLocalSecrets } from "@/lib/core/config/local-secrets";
import { readSolverSettings } from "./settings";

const folder = mkdtempSync(join(tmpdir(), "meterlock-solver-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const address = `0x${"1".repeat(40)}`;
const network = {
  chainId: 1234,
  name: "test",
  rpcUrl: "http://127.0.0.1:1",
  blockTimeMs: 1000,
  confirmations: 1,
  tokens: [{ symbol: "USDC", address, decimals: 6, domain: { name: "USDC", version: "2" } }],
  contracts: { router: address },
};
const [key, other] = [generatePrivateKey(), generatePrivateKey()];
const production = {
  METERLOCK_DATA: folder,
  METERLOCK_CONFIG: file("networks.json", JSON.stringify({ networks: [network], rosterFile: "roster.json" })),
  DATABASE_URL: "postgres://127.0.0.1:1/none",
  METERLOCK_SOLVER_KEY_FILE: file("solver.key", `${key}\n`),
};
const list = `${other},0x${key.slice(2).toUpperCase()}`;

test.each([
  ["METERLOCK_RELAYER_KEY", list, "the relayer's key"],
  ["METERLOCK_RELAYER_KEY_FILE", file("relayer.key", list), "the relayer's key"],
  ["METERLOCK_MASTER_KEY", list, "a master key"],
  ["METERLOCK_MASTER_KEY_FILE", file("master.key", list), "a master key"],
])("a solver's key that is also in %s is refused", (name, value, job) => {
  expect(() => readSolverSettings({ ...production, [name]: value })).toThrow(
    `METERLOCK_SOLVER_KEY is ${job}.`,
  );
});

test.each(["relayerKey", "masterKey"])("the local mode's %s is refused too", (name) => {
  const env = { METERLOCK_DATA: folder, METERLOCK_SOLVER_KEY: ensureLocalSecrets(folder)[name] };
  expect(() => readSolverSettings(env)).toThrow("Give the solver one of its own");
});

test("a solver starts beside other keys, and needs no access to their files", () => {
  const env = { METERLOCK_RELAYER_KEY: other, METERLOCK_MASTER_KEY_FILE: join(folder, "not mounted") };
  expect(readSolverSettings({ ...production, ...env }).key).toBe(key);
});
