import { Repeat } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { useSession } from "@/components/api/use-session";
import { Card } from "@/components/ui/card";
import { ExportButton } from "@/components/ui/export-button";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField, type Option } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { SwapView } from "@/lib/features/swaps/views";
import { Leg } from "./leg";
import { STATUSES, SwapStatusBadge } from "./swap-status";

const FILTERS: [Option, ...Option[]] = [
  { value: "", label: "Any status" },
  ...Object.entries(STATUSES).map(([value, { label }]) => ({ value, label })),
];

const COLUMNS: Column<SwapView>[] = [
  { header: "Status", cell: ({ status }) => <SwapStatusBadge status={status} /> },
  {
    header: "From",
    wideOnly: true,
    cell: (swap) => <Leg network={swap.fromNetwork} asset={swap.tokenIn} amount={swap.amountIn} />,
  },
  {
    header: "To",
    fill: true,
    cell: (swap) => <Leg network={swap.toNetwork} asset={swap.tokenOut} amount={swap.amountOut} />,
  },
  {
    header: "When",
    wideOnly: true,
    align: "right",
    cell: ({ createdAt }) => <RelativeTime at={createdAt} />,
  },
];

export function HistoryCard({ onOpen }: { onOpen: (requestId: string) => void }): ReactNode {
  const { address } = useSession();
  const [status, setStatus] = useUrlChoice("status", FILTERS);
  const path = withQuery("/v1/swaps", { address, status });
  const { query, paging } = useCursorPages<SwapView>({ path, field: "swaps" });
  const actions = (
    <>
      <SelectField label="Status" hideLabel value={status} onChange={setStatus} options={FILTERS} />
      <ExportButton path={path} filename="swaps.csv" />
    </>
  );
  return (
    <Card flush title="History" description="Swaps that you sent, and swaps sent to you." actions={actions}>
      <Loaded query={query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            <EmptyState icon={Repeat} title={status ? "No swap has this status" : "No swaps yet"}>
              {status ? "Choose another status to see the rest." : "Enter an amount above to get a quote."}
            </EmptyState>
          ) : (
            <Table
              label="Swaps"
              columns={COLUMNS}
              rows={rows}
              rowKey={({ requestId }) => requestId}
              onOpen={({ requestId }) => onOpen(requestId)}
            />
          )
        }
      </Loaded>
      <Pager {...paging} />
    </Card>
  );
}
