import { exactTime } from "@/components/ui/relative-time";

/** Anyone can put any time on chain, also one that no `Date` holds. */
export function describeCondition({
  kind,
  value,
}: {
  kind: "height" | "time";
  value: string | bigint;
}): string {
  if (kind === "height") return `block ${value}`;
  const date = new Date(Number(value) * 1000);
  return Number.isNaN(date.getTime()) ? `Unix time ${value}` : exactTime(date.toISOString());
}
