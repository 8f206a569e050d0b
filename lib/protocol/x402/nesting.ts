import { PaymentRefusedError, type RefusalReason } from "./refusal";

const MAX_LEVELS = 64;

/** Offers and payments are written out again, and `JSON.stringify` overflows the stack on what `JSON.parse` accepts. */
export function refuseDeepNesting(value: unknown, reason: RefusalReason, name: string): void {
  if (isDeeperThan(value, MAX_LEVELS))
    throw new PaymentRefusedError(reason, `The ${name} is nested deeper than ${MAX_LEVELS} levels.`);
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(item, levels - 1));
}
