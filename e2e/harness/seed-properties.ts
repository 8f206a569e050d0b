import fc from "fast-check";

function wholeNumber(name: string, fallback: number, least: number): number {
  const text = process.env[name] || String(fallback);
  if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`${name} must be a whole number from ${least} to 999999999.`);
}

export const SEED = wholeNumber("METERLOCK_TEST_SEED", 1, 0);
export const FUZZ_RUNS = wholeNumber("METERLOCK_FUZZ_RUNS", 100, 1);

// Vitest runs this before each file, so every property test follows the two variables.
fc.configureGlobal({ seed: SEED, numRuns: FUZZ_RUNS });
