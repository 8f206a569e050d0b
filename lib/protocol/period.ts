export const PERIOD_TYPES = ["daily", "weekly", "monthly"] as const;

export type PeriodType = (typeof PERIOD_TYPES)[number];

export type Period = { start: Date; end: Date };

/** The UTC calendar period that holds `at`. Weeks start on Monday. */
export function periodOf(type: PeriodType, at: Date): Period {
  const year = at.getUTCFullYear();
  const month = at.getUTCMonth();
  if (type === "monthly") {
    return { start: new Date(Date.UTC(year, month, 1)), end: new Date(Date.UTC(year, month + 1, 1)) };
  }
  const day = at.getUTCDate() - (type === "weekly" ? (at.getUTCDay() + 6) % 7 : 0);
  const length = type === "weekly" ? 7 : 1;
  return { start: new Date(Date.UTC(year, month, day)), end: new Date(Date.UTC(year, month, day + length)) };
}
