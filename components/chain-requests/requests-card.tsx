import { Inbox } from "lucide-react";
import { useState, type ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField, type Option } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import type { Tone } from "@/components/ui/tone";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { Contract } from "@/components/wallet/contract-call";
import type { RequestStatus, RequestView } from "@/lib/features/requests/views";
import type { Product } from "./committee-frame";

type Filter = Option & { requester?: string };

type RequestsCardProps = {
  product: Product;
  sender: Contract;
  filters: [Filter, ...Filter[]];
  columns: Column<RequestView>[];
  /** Names the next step while there are no requests. */
  empty: string;
  details: (request: RequestView, close: () => void) => ReactNode;
};

const STATUSES: Record<RequestStatus, { tone: Tone; label: string }> = {
  waiting: { tone: "neutral", label: "Waiting" },
  sent: { tone: "warning", label: "Answering" },
  delivered: { tone: "success", label: "Answered" },
  callback_failed: { tone: "danger", label: "Callback failed" },
  unopenable: { tone: "danger", label: "Unopenable" },
};

const FIRST: Column<RequestView>[] = [
  { header: "No.", cell: ({ requestId }) => <span className="tabular-nums">{requestId}</span> },
  {
    header: "Status",
    cell: ({ status }) => <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>,
  },
];

const LAST: Column<RequestView>[] = [
  { header: "By", wideOnly: true, cell: ({ requester }) => <Address value={requester} /> },
  {
    header: "Made",
    wideOnly: true,
    align: "right",
    cell: ({ createdAt }) => <RelativeTime at={createdAt} />,
  },
];

export function RequestsCard({
  product,
  sender,
  filters,
  columns,
  empty,
  details,
}: RequestsCardProps): ReactNode {
  const [shown, setShown] = useUrlChoice("show", filters);
  const requester = filters.find(({ value }) => value === shown)?.requester;
  const path = withQuery(`/v1/${product}/${sender.network.name}/requests`, { requester });
  const { query, paging } = useCursorPages<RequestView>({ path, field: "requests" });
  const [opened, setOpened] = useState<RequestView | null>(null);
  const current = query.data?.rows.find(({ requestId }) => requestId === opened?.requestId) ?? opened;
  const filter = <SelectField label="Show" hideLabel value={shown} onChange={setShown} options={filters} />;
  return (
    <Card flush title="Requests" actions={filter}>
      <Loaded query={query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            <EmptyState icon={Inbox} title="No requests yet">
              {empty}
            </EmptyState>
          ) : (
            <Table
              label="Requests"
              columns={[...FIRST, ...columns, ...LAST]}
              rows={rows}
              rowKey={({ requestId }) => requestId}
              onOpen={setOpened}
            />
          )
        }
      </Loaded>
      <Pager {...paging} />
      {current && details(current, () => setOpened(null))}
    </Card>
  );
}
