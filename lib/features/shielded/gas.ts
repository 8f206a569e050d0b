/** Limits, for a tree of the greatest depth. Gas that is not used is not paid for. */
const NOTE = 1_100_000n;
const PROOF = 450_000n;
const TRANSFERS = 250_000n;

export const GAS_LIMITS = {
  deposit: NOTE + TRANSFERS,
  withdrawal: PROOF + NOTE + TRANSFERS,
  payment: PROOF + 2n * NOTE,
  exit: 2n * TRANSFERS,
} as const;
