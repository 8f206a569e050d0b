import { counted } from "@/components/ui/typed-count";
import type { FreeTierLimits, ResetPeriod } from "@/lib/protocol/gate/free-tier";

const PERIODS: Record<ResetPeriod, string> = { none: "in all", daily: "a day", monthly: "a month" };

export function tierPath(id: string): string {
  return `/v1/free-tiers/${encodeURIComponent(id)}`;
}

/** What one buyer gets, such as `5 free calls a day`. */
export function describeAllowance({
  perBuyerLimit,
  resetPeriod,
}: Pick<FreeTierLimits, "perBuyerLimit" | "resetPeriod">): string {
  return `${counted(perBuyerLimit, "free call")} ${PERIODS[resetPeriod]}`;
}
