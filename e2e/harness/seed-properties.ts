import { createHash } from "node:crypto";
import fc from "fast-check";

export const FUZZ_RUNS = Number(process.env.METERLOCK_FUZZ_RUNS || 100);
if (!Number.isSafeInteger(FUZZ_RUNS) || FUZZ_RUNS < 1)
  throw new Error("METERLOCK_FUZZ_RUNS must be a whole number above 0.");

/** Any text will do as a seed. A number is used as it is, so that the one in a failure's report repeats it. */
function toSeed(text: string): number {
  return /^-?\d{1,10}$/.test(text) ? Number(text) : createHash("sha256").update(text).digest().readInt32BE();
}

// Vitest runs this before each file, so every property test follows the two variables.
fc.configureGlobal({ seed: toSeed(process.env.METERLOCK_TEST_SEED || "1"), numRuns: FUZZ_RUNS });
