import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { PagedTable } from "@/components/ui/paged-table";
import { exactTime, RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import type { ActionView } from "@/lib/features/account/views";

const VIA: Record<ActionView["via"], string> = { session: "Session", service_key: "Service key" };

const COLUMNS: Column<ActionView>[] = [
  {
    header: "Action",
    fill: true,
    cell: ({ action, detail }) => (
      <>
        <code className="text-xs">{action}</code> <span className="ml-1 text-muted">{detail}</span>
      </>
    ),
  },
  { header: "On", wideOnly: true, cell: ({ subject }) => subject && <Address value={subject} what="id" /> },
  { header: "By", wideOnly: true, cell: ({ via }) => VIA[via] },
  { header: "From", wideOnly: true, cell: ({ clientIp }) => clientIp },
  { header: "When", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

export function AuditLogTab(): ReactNode {
  const pages = useCursorPages<ActionView>({ path: "/v1/audit-log", field: "actions" });
  return (
    <Card
      flush
      title="Audit log"
      description="What your sessions and service keys did. Entries cannot be changed."
    >
      <PagedTable
        label="Audit log"
        pages={pages}
        columns={COLUMNS}
        empty={
          <EmptyState icon={ScrollText} title="Nothing is logged yet">
            Each sign-in and each change shows here.
          </EmptyState>
        }
        details={({ action, createdAt, subject, detail, via, clientIp }, close) => (
          <Dialog title={action} description={exactTime(createdAt)} onClose={close}>
            <Facts facts={{ On: subject, Detail: detail, By: VIA[via], From: clientIp }} />
          </Dialog>
        )}
      />
    </Card>
  );
}
