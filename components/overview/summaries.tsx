import Link from "next/link";
import type { ReactNode } from "react";
import { KeyStatusBadge } from "@/components/keys/key-status";
import { keyName } from "@/components/keys/use-keys";
import { PeriodBar } from "@/components/limits/period-bar";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Money } from "@/components/ui/money";
import { Table, type Column } from "@/components/ui/table";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import type { ApiStatsView, ApiView } from "@/lib/features/paywall/views";

const TOP_APIS = 8;

type Row = ApiView & ApiStatsView;

const COLUMNS: Column<Row>[] = [
  {
    header: "API",
    fill: true,
    cell: ({ apiId, name }) => (
      <Link href={`/dashboard/apis/${apiId}`} className="font-medium hover:underline">
        {name}
      </Link>
    ),
  },
  { header: "Payments", align: "right", cell: ({ payments }) => payments.toLocaleString("en-US") },
  { header: "Earned", align: "right", cell: ({ earnedUsd }) => <Money usd={earnedUsd} /> },
];

/** `stats` is in the order of `apis`. */
export function ApiSummary({ apis, stats }: { apis: ApiView[]; stats: ApiStatsView[] }): ReactNode {
  const rows = apis
    .map((api, index) => ({ ...api, ...stats[index] }) as Row)
    .toSorted((a, b) => b.earnedUsd - a.earnedUsd);
  return (
    <Card
      flush
      title="Top APIs"
      actions={
        <ButtonLink size="sm" href="/dashboard/apis">
          All APIs
        </ButtonLink>
      }
    >
      <Table
        label="Top APIs"
        columns={COLUMNS}
        rows={rows.slice(0, TOP_APIS)}
        rowKey={({ apiId }) => apiId}
      />
    </Card>
  );
}

export function KeySummary({ keys }: { keys: MeteredKeyView[] }): ReactNode {
  return (
    <Card
      flush
      title="Spending"
      actions={
        <ButtonLink size="sm" href="/dashboard/limits">
          All limits
        </ButtonLink>
      }
    >
      <ul className="divide-y">
        {keys.map((key) => (
          <li key={key.id} className="p-4 sm:px-5">
            <p className="mb-1.5 flex items-center justify-between gap-2">
              <Link href={`/dashboard/keys/${key.id}`} className="truncate font-semibold hover:underline">
                {keyName(key)}
              </Link>
              <KeyStatusBadge status={key.status} />
            </p>
            <PeriodBar of={key} />
          </li>
        ))}
      </ul>
    </Card>
  );
}
