import type { ReactNode } from "react";
import { exactTime } from "@/components/ui/relative-time";
import { useNow } from "@/components/ui/use-now";

const LAST_TIME = Date.UTC(9999, 11, 31, 23, 59, 59);

/** A file may name any number, even one that no calendar holds. */
export function unlockTime(ms: number): string {
  return ms > LAST_TIME ? "After the year 9999" : exactTime(new Date(ms).toISOString());
}

function timeLeft(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  const days = Math.floor(seconds / 86_400);
  const clock = new Date((seconds % 86_400) * 1000).toISOString().slice(11, 19);
  return days > 0 ? `${days.toLocaleString("en-US")} d ${clock}` : clock;
}

type CountdownProps = {
  /** In Unix milliseconds. */
  to: number;
  /** Said below the clock while it runs, and once it is at zero. */
  before: string;
  after: string;
};

export function Countdown({ to, before, after }: CountdownProps): ReactNode {
  const now = useNow(250);
  if (to > LAST_TIME) return null;
  return (
    <div className="rounded-lg border bg-canvas px-3 py-6 text-center">
      <p role="timer" className="text-3xl font-semibold tracking-tight tabular-nums sm:text-4xl">
        {timeLeft(to - now)}
      </p>
      <p className="mt-1 text-[13px] text-balance text-muted">{to > now ? before : after}</p>
    </div>
  );
}
