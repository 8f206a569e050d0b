import { clsx } from "clsx";
import { FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { TONES, type Tone } from "./tone";

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span
      className={clsx(
        "inline-flex h-5 shrink-0 items-center gap-1 rounded-md px-1.5 text-xs font-medium tracking-normal whitespace-nowrap",
        TONES[tone],
      )}
    >
      {children}
    </span>
  );
}

export function TestMoneyBadge(): ReactNode {
  return (
    <Badge tone="warning">
      <FlaskConical className="size-3" />
      Test money
    </Badge>
  );
}

/** `null` is a call that has no answer yet. */
export function HttpStatusBadge({ status }: { status: number | null }): ReactNode {
  if (status === null) return <Badge>Under way</Badge>;
  if (status === 402) return <Badge tone="warning">402</Badge>;
  return <Badge tone={status < 400 ? "success" : "danger"}>{status}</Badge>;
}
