import { RotateCcw, Users } from "lucide-react";
import { useState, type ReactNode } from "react";
import { request, withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { SearchField } from "@/components/ui/search-field";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import type { FreeBuyerView, FreeTierView } from "@/lib/features/free-tier/views";
import { tierPath } from "./tiers";

const COLUMNS: Column<FreeBuyerView>[] = [
  {
    header: "Buyer",
    fill: true,
    cell: ({ buyerId }) => (
      <code title={buyerId} className="text-xs">
        {buyerId}
      </code>
    ),
  },
  { header: "Used", align: "right", cell: ({ used }) => used.toLocaleString("en-US") },
  { header: "Left", align: "right", cell: ({ remaining }) => remaining.toLocaleString("en-US") },
  { header: "Last call", wideOnly: true, cell: ({ lastUsedAt }) => <RelativeTime at={lastUsedAt} /> },
];

export function BuyersCard({ tier }: { tier: FreeTierView }): ReactNode {
  const [search, setSearch] = useUrlState("buyer");
  const [resetting, setResetting] = useState<{ buyerId?: string } | null>(null);
  const path = withQuery(`${tierPath(tier.id)}/buyers`, { search });
  const { query, paging } = useCursorPages<FreeBuyerView>({ path, field: "buyers" });
  const resetColumn: Column<FreeBuyerView> = {
    header: "Action",
    align: "right",
    cell: ({ buyerId }) => (
      <Button
        size="sm"
        className="-my-1"
        aria-label={`Reset ${buyerId}`}
        onClick={() => setResetting({ buyerId })}
      >
        Reset
      </Button>
    ),
  };
  const actions = (
    <>
      <SearchField
        label="Search buyers"
        placeholder="Search buyers"
        className="w-44 sm:w-56"
        value={search}
        onChange={setSearch}
      />
      <Button icon={RotateCcw} disabled={tier.used === 0} onClick={() => setResetting({})}>
        Reset all
      </Button>
    </>
  );
  const empty = (
    <EmptyState icon={Users} title={search ? "No buyer matches" : "No free calls in this period"}>
      {search
        ? "Search for part of a user’s id, a wallet or an IP address."
        : "A buyer appears here with their first one."}
    </EmptyState>
  );
  return (
    <Card flush title="Use per buyer" actions={actions}>
      <Loaded query={query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            empty
          ) : (
            <Table
              label="Use per buyer"
              columns={[...COLUMNS, resetColumn]}
              rows={rows}
              rowKey={({ buyerId }) => buyerId}
            />
          )
        }
      </Loaded>
      <Pager {...paging} />
      {resetting && (
        <ConfirmDialog
          title={resetting.buyerId ? `Reset “${resetting.buyerId}”?` : "Reset every buyer?"}
          description={
            resetting.buyerId
              ? "This buyer’s count goes back to 0, so they get their free calls again."
              : "Every count goes back to 0, so all buyers get their free calls again."
          }
          confirmLabel="Reset"
          onConfirm={() => request("POST", `${tierPath(tier.id)}/reset`, resetting)}
          onClose={() => setResetting(null)}
        />
      )}
    </Card>
  );
}
