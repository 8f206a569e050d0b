import type { ReactNode } from "react";
import { useNow } from "./use-now";

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["year", 365 * DAY],
  ["month", 30 * DAY],
  ["day", DAY],
  ["hour", 60 * MINUTE],
  ["minute", MINUTE],
];
const RELATIVE = new Intl.RelativeTimeFormat("en");

export function exactTime(at: string): string {
  return new Date(at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "long" });
}

function relativeTime(msFromNow: number): string {
  const unit = UNITS.find(([, length]) => Math.abs(msFromNow) >= length);
  if (unit) return RELATIVE.format(Math.round(msFromNow / unit[1]), unit[0]);
  // `now` is up to one tick old, so something that has just happened can look a little ahead.
  return msFromNow > 15_000 ? "in under a minute" : "just now";
}

export function RelativeTime({ at }: { at: string }): ReactNode {
  const now = useNow(10_000);
  return (
    <time dateTime={at} title={exactTime(at)} className="whitespace-nowrap">
      {relativeTime(Date.parse(at) - now)}
    </time>
  );
}
