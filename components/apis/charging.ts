import { counted } from "@/components/ui/typed-count";
import type { EndpointView } from "@/lib/features/paywall/views";
import type { Subscription } from "@/lib/protocol/gate/subscription";

export const WAYS = {
  flat: "Flat",
  permit2: "Flat, over Permit2",
  upto: "By use",
  subscription: "Subscription",
} as const;
export type Way = keyof typeof WAYS;

export const UNIT_SECONDS = { day: 86_400, hour: 3600, minute: 60, second: 1 } as const;
export type TimeUnit = keyof typeof UNIT_SECONDS;

export function wayOf({ scheme, subscription, assetTransferMethod }: Partial<EndpointView>): Way {
  if (scheme === "upto") return "upto";
  if (subscription) return "subscription";
  return assetTransferMethod === "permit2" ? "permit2" : "flat";
}

/** In the largest unit that loses nothing. */
export function inWholeUnits(seconds: number): { length: number; unit: TimeUnit } {
  const units = Object.keys(UNIT_SECONDS) as TimeUnit[];
  const unit = units.find((name) => seconds % UNIT_SECONDS[name] === 0) ?? "second";
  return { length: seconds / UNIT_SECONDS[unit], unit };
}

/** What its price buys, such as `100 calls within 30 days`. */
export function describeSubscription({ seconds, calls }: Subscription): string {
  const time = seconds ? inWholeUnits(seconds) : undefined;
  const period = time && counted(time.length, time.unit);
  if (!calls) return `${period} of calls`;
  return period ? `${counted(calls, "call")} within ${period}` : counted(calls, "call");
}
