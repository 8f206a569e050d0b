import { clsx } from "clsx";
import { ArrowDownLeft, ArrowUpRight, Landmark } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { dollars } from "@/components/ui/money";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, type Column } from "@/components/ui/table";
import type { ActivityView } from "@/lib/features/activity/views";
import { ActivityStatusBadge, KINDS } from "./activity-status";
import { useOpenedId } from "./timeline-dialog";

const ICONS = { earned: ArrowDownLeft, spent: ArrowUpRight, withdrawal: Landmark };

const COLUMNS: Column<ActivityView>[] = [
  { header: "What", fill: true, cell: (entry) => <What {...entry} /> },
  { header: "Amount", align: "right", cell: (entry) => <Amount {...entry} /> },
  { header: "Status", cell: ({ status }) => <ActivityStatusBadge status={status} /> },
  {
    header: "With",
    wideOnly: true,
    cell: ({ counterparty }) => counterparty && <Address value={counterparty} />,
  },
  { header: "When", wideOnly: true, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

/** A row opens by putting its id in the URL, where a `LinkedTimeline` finds it. */
export function ActivityTable({ label, rows }: { label: string; rows: ActivityView[] }): ReactNode {
  const [, open] = useOpenedId();
  return (
    <Table
      label={label}
      columns={COLUMNS}
      rows={rows}
      rowKey={({ id }) => id}
      onOpen={({ id }) => open(id)}
    />
  );
}

function What({ kind, source, description }: ActivityView): ReactNode {
  const Icon = ICONS[kind];
  // For an API hosted here, the route says more than the paywall's long prefix.
  const [method, hosted] = description.split(`${useInstance().origin}/relay/`);
  const route = hosted ? `${method}${hosted.replace(/^[^/]*\/?/, "/")}` : description;
  return (
    <div className="flex items-center gap-2.5">
      <span title={KINDS[kind].noun} className="relative shrink-0 text-muted max-sm:sr-only">
        <Icon className="size-4" />
        <span className="sr-only">{KINDS[kind].noun}: </span>
      </span>
      <div className="flex min-w-0 gap-x-2.5 max-lg:flex-col lg:items-baseline">
        <span className="truncate font-medium">{source}</span>
        <code title={description} className="truncate text-xs text-muted">
          {route}
        </code>
      </div>
    </div>
  );
}

function Amount({ kind, status, amount, amountUsd }: ActivityView): ReactNode {
  if (amount === "0") return null;
  if (status !== "settled" && status !== "pending")
    return <s className="text-muted tabular-nums">{dollars(amountUsd)}</s>;
  return (
    <span className={clsx("font-medium tabular-nums", kind === "earned" && "text-accent")}>
      {kind === "earned" ? "+" : "−"}
      {dollars(amountUsd)}
    </span>
  );
}
