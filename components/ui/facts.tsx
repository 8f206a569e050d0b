import type { ReactNode } from "react";

/** Names and values, one pair a line. A pair whose value is `null` is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="divide-y text-[13px]">
      {Object.entries(facts)
        .filter(([, value]) => value !== null)
        .map(([name, value]) => (
          <div key={name} className="flex items-baseline justify-between gap-6 py-2 first:pt-0 last:pb-0">
            <dt className="shrink-0 text-muted">{name}</dt>
            <dd className="min-w-0 text-right wrap-anywhere">{value}</dd>
          </div>
        ))}
    </dl>
  );
}
