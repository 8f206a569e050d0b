import {
  coversPath,
  type FreeTierLimits,
  ipLimitFor,
  periodName,
  type TakeFreeCall,
} from "@/lib/protocol/gate/free-tier";

/** This period's free calls, by buyer. */
export type UsageData = { period: string; total: number; buyers: Record<string, number> };

/**
 * Counts free calls in memory. Forgetting a buyer would give them a new allowance, so nobody is forgotten within a
 * period: once `maxBuyers` are known, newcomers pay.
 */
export function countInMemory(
  limits: FreeTierLimits,
  maxBuyers: number,
): { take: TakeFreeCall; usage: () => UsageData } {
  const fresh = (
    period: string,
  ): { period: string; total: number; buyers: Map<string, number>; ips: Map<string, number> } => ({
    period,
    total: 0,
    buyers: new Map(),
    ips: new Map(),
  });
  let counts = fresh(periodName(limits.resetPeriod, new Date()));
  const current = (): typeof counts => {
    const period = periodName(limits.resetPeriod, new Date());
    // A clock that steps back must not start a period again.
    return period > counts.period ? (counts = fresh(period)) : counts;
  };
  const hasRoom = (counter: Map<string, number>, key: string, limit: number | null): boolean =>
    (counter.get(key) ?? 0) < (limit ?? Infinity) && (counter.has(key) || counter.size < maxBuyers);

  return {
    take: async (buyer, path) => {
      const now = current();
      const ipLimit = ipLimitFor(limits, buyer);
      const isFree =
        coversPath(limits, path) &&
        now.total < (limits.globalCap ?? Infinity) &&
        hasRoom(now.buyers, buyer.id, limits.perBuyerLimit) &&
        (ipLimit === null || hasRoom(now.ips, buyer.ip, ipLimit));
      if (!isFree) return undefined;
      const count = (change: number): void => {
        now.total += change;
        add(now.buyers, buyer.id, change);
        if (ipLimit !== null) add(now.ips, buyer.ip, change);
      };
      count(1);
      const total = limits.perBuyerLimit;
      return { remaining: total - (now.buyers.get(buyer.id) ?? 0), total, giveBack: () => count(-1) };
    },
    usage: () => {
      const { period, total, buyers } = current();
      return { period, total, buyers: Object.fromEntries(buyers) };
    },
  };
}

function add(counter: Map<string, number>, key: string, change: number): void {
  const count = (counter.get(key) ?? 0) + change;
  if (count > 0) counter.set(key, count);
  else counter.delete(key);
}
