import type { ReactNode } from "react";
import { Skeleton } from "./skeleton";

/** A row of up to four `Stat`s. */
export function Stats({ children }: { children: ReactNode }): ReactNode {
  return (
    <dl className="grid grid-cols-2 gap-px overflow-hidden rounded-xl border bg-line shadow-card md:auto-cols-fr md:grid-flow-col md:grid-cols-none">
      {children}
    </dl>
  );
}

type StatProps = {
  label: string;
  /** `undefined` while it loads. */
  value: string | number | undefined;
  /** Says that the value could not be loaded. */
  failed?: boolean;
  note?: ReactNode;
};

export function Stat({ label, value, failed, note }: StatProps): ReactNode {
  const pending = failed ? (
    <span className="text-sm font-normal text-danger">Did not load</span>
  ) : (
    <Skeleton className="h-6 w-20" />
  );
  return (
    <div className="min-w-0 bg-surface p-4 sm:px-5">
      <dt className="text-xs font-medium text-muted">{label}</dt>
      <dd className="mt-1 text-2xl font-semibold tracking-tight wrap-anywhere tabular-nums">
        {value?.toLocaleString("en-US") ?? pending}
      </dd>
      {note && <dd className="mt-0.5 text-xs text-muted">{note}</dd>}
    </div>
  );
}
