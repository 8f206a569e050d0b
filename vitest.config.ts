import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@\//, replacement: fileURLToPath(new URL("./", import.meta.url)) },
      {
        find: /^meterlock-prover$/,
        replacement: fileURLToPath(new URL("prover/index.mjs", import.meta.url)),
      },
    ],
  },
  test: {
    include: ["{lib,components,prover}/**/*.test.{ts,tsx}", "e2e/{interop,faults}/**/*.test.ts"],
    setupFiles: ["e2e/harness/seed-properties.ts"],
    // Most files run a database and two chains of their own.
    maxWorkers: 2,
    // These only catch a hang. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The linter checks that every test asserts. `requireAssertions` shares one count among concurrent tests.
    expect: { poll: { timeout: 60_000, interval: 100 } },
  },
});
