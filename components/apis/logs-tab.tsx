import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { HttpStatusBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { PagedTable } from "@/components/ui/paged-table";
import { exactTime, RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import type { ApiLogView, ApiView } from "@/lib/features/paywall/views";
import { apiPath } from "./use-apis";

const COLUMNS: Column<ApiLogView>[] = [
  { header: "Status", cell: ({ status }) => <HttpStatusBadge status={status} /> },
  {
    header: "Request",
    fill: true,
    cell: ({ method, path }) => <code className="text-xs">{`${method} ${path}`}</code>,
  },
  {
    header: "Note",
    wideOnly: true,
    cell: ({ error }) => <code className="text-xs text-muted">{error}</code>,
  },
  { header: "Buyer", wideOnly: true, cell: ({ payer }) => payer && <Address value={payer} /> },
  { header: "Took", wideOnly: true, align: "right", cell: ({ durationMs }) => `${durationMs} ms` },
  { header: "When", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

export function LogsTab({ api }: { api: ApiView }): ReactNode {
  const pages = useCursorPages<ApiLogView>({ path: `${apiPath(api.apiId)}/logs`, field: "logs" });
  const empty = (
    <EmptyState icon={ScrollText} title="No requests yet">
      Run the curl line above, and it shows here.
    </EmptyState>
  );
  return (
    <Card flush title="Requests" description="Calls to the paywall, paid or not, newest first.">
      <PagedTable
        label="Requests"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(log, close) => <LogDialog log={log} onClose={close} />}
      />
    </Card>
  );
}

function LogDialog({ log, onClose }: { log: ApiLogView; onClose: () => void }): ReactNode {
  return (
    <Dialog title="Request" description={`${log.method} ${log.path}`} onClose={onClose}>
      <Facts
        facts={{
          Received: exactTime(log.createdAt),
          Status: <HttpStatusBadge status={log.status} />,
          "Answered by": log.error
            ? `Meterlock (${log.error})`
            : log.status === 402
              ? "Meterlock"
              : "Your origin",
          Buyer: log.payer && <Address value={log.payer} what="buyer" />,
          Took: `${log.durationMs} ms`,
        }}
      />
    </Dialog>
  );
}
