import type { ReactNode } from "react";

/** One entry of a chart's legend. */
export function SeriesName({ name, color }: { name: string; color: string }): ReactNode {
  return (
    <span className="inline-flex items-center gap-1.5 text-xs text-muted">
      <span className="size-2 rounded-xs" style={{ background: color }} />
      {name}
    </span>
  );
}
