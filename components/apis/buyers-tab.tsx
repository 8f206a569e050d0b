import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Money } from "@/components/ui/money";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import type { ApiView, BuyerView } from "@/lib/features/paywall/views";
import { apiPath } from "./use-apis";

const SHOWN = 20;

const COLUMNS: Column<BuyerView>[] = [
  { header: "Buyer", fill: true, cell: ({ payer }) => <Address value={payer} /> },
  { header: "Payments", align: "right", cell: ({ payments }) => payments.toLocaleString("en-US") },
  { header: "Spent", align: "right", cell: ({ spentUsd }) => <Money usd={spentUsd} /> },
  { header: "Last paid", wideOnly: true, cell: ({ lastPaidAt }) => <RelativeTime at={lastPaidAt} /> },
];

export function BuyersTab({ api }: { api: ApiView }): ReactNode {
  const query = useResource<{ buyers: BuyerView[] }>(`${apiPath(api.apiId)}/buyers?limit=${SHOWN}`, {
    live: true,
  });
  const empty = (
    <EmptyState
      icon={Users}
      title="No buyers yet"
      action={<ButtonLink href="?tab=try">Be the first</ButtonLink>}
    >
      A wallet appears here once its first payment settles.
    </EmptyState>
  );
  return (
    <Card flush title="Top buyers" description={`Up to ${SHOWN} wallets, by what they have spent.`}>
      <Loaded query={query} inset>
        {({ buyers }) =>
          buyers.length === 0 ? (
            empty
          ) : (
            <Table label="Top buyers" columns={COLUMNS} rows={buyers} rowKey={({ payer }) => payer} />
          )
        }
      </Loaded>
    </Card>
  );
}
