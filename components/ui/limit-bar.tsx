import { clsx } from "clsx";
import type { ReactNode } from "react";
import { parseUsd } from "@/lib/protocol/money";
import { dollars, Money, type Usd } from "./money";
import { RelativeTime } from "./relative-time";

type LimitBarProps = {
  label: string;
  spentUsd: number;
  heldUsd: number;
  /** `null` is no limit; 0 is a limit that allows nothing. */
  limitUsd: number | null;
  resetsAt: string;
};

export function LimitBar({ label, spentUsd, heldUsd, limitUsd, resetsAt }: LimitBarProps): ReactNode {
  const spent = parseUsd(spentUsd);
  const held = parseUsd(heldUsd);
  const limit = limitUsd === null ? null : parseUsd(limitUsd);
  const reached = limit !== null && spent + held >= limit;
  const spentColor = reached ? "bg-danger" : "bg-accent";
  return (
    <div role="group" aria-label={label} className="flex flex-col gap-2">
      <div className="flex flex-wrap items-baseline justify-between gap-x-4 text-[13px]">
        <span className="font-medium">
          {limit === null ? `No ${label.toLowerCase()}` : `${label} of ${dollars(limit)}`}
          {reached && <span className="text-danger"> · reached</span>}
        </span>
        <span className="text-xs text-muted">
          Resets <RelativeTime at={resetsAt} />
        </span>
      </div>
      <div aria-hidden className="ticks flex h-4 bg-edge/60">
        {limit !== null && <Segment part={spent} whole={limit} color={spentColor} />}
        {limit !== null && <Segment part={held} whole={limit} color="bg-held" />}
      </div>
      <div className="flex flex-wrap gap-x-5 gap-y-1 text-xs">
        <Legend name="spent" usd={spent} color={spentColor} />
        <Legend name="held" usd={held} color="bg-held" />
        {limit !== null && <Legend name="left" usd={reached ? 0n : limit - spent - held} color="bg-edge" />}
      </div>
    </div>
  );
}

function Segment({ part, whole, color }: { part: bigint; whole: bigint; color: string }): ReactNode {
  if (part === 0n) return null;
  const basisPoints = part >= whole ? 10_000n : (part * 10_000n) / whole;
  // The least width keeps one tick lit for any amount above zero.
  return (
    <span
      className={clsx("min-w-[5px] transition-[width]", color)}
      style={{ width: `${Number(basisPoints) / 100}%` }}
    />
  );
}

function Legend({ name, usd, color }: { name: string; usd: Usd; color: string }): ReactNode {
  return (
    <span>
      <span className={clsx("mr-1.5 inline-block h-2.5 w-[3px] align-[-1px]", color)} />
      <Money usd={usd} /> <span className="text-muted">{name}</span>
    </span>
  );
}
