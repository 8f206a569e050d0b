import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { PagedTable } from "@/components/ui/paged-table";
import { exactTime, RelativeTime } from "@/components/ui/relative-time";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import type { ActionView } from "@/lib/features/account/views";
import { AccountFilter } from "./account-filter";

const KNOWN_ACTIONS = Object.entries({
  admin: ["pause_agent", "retry_job", "revoke_agent", "switch", "withdraw_float"],
  agent: ["approve", "link", "reject", "revoke", "update"],
  api: ["create", "delete", "price", "update"],
  key: ["create", "export", "export_refused", "revoke", "rotate", "update", "withdraw"],
  service_key: ["create", "revoke"],
  session: ["end", "end_others", "start"],
  totp: ["disable", "enable", "replace_recovery_codes"],
  webhook: ["create", "delete", "update"],
}).flatMap(([noun, verbs]) => verbs.map((verb) => `${noun}.${verb}`));

const COLUMNS: Column<ActionView>[] = [
  {
    header: "Action",
    fill: true,
    cell: ({ action, detail }) => (
      <>
        <code className="text-xs">{action}</code>{" "}
        <span className="ml-1 text-muted max-md:hidden">{detail}</span>
      </>
    ),
  },
  { header: "Account", wideOnly: true, cell: ({ account }) => <Address value={account} what="account" /> },
  { header: "From", wideOnly: true, cell: ({ clientIp }) => <code className="text-xs">{clientIp}</code> },
  { header: "When", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

export function AuditLogTab(): ReactNode {
  const [account, setAccount] = useUrlState("account");
  const [action, setAction] = useUrlState("action");
  const pages = useCursorPages<ActionView>({
    path: withQuery("/v1/admin/audit-log", { account, action }),
    field: "actions",
  });
  const seen = pages.query.data?.rows.map((row) => row.action) ?? [];
  const options = [...new Set(["", action, ...KNOWN_ACTIONS, ...seen])]
    .toSorted()
    .map((value) => ({ value, label: value || "Any action" }));
  const empty = (
    <EmptyState icon={ScrollText} title="Nothing matches">
      Clear a filter to see more.
    </EmptyState>
  );
  return (
    <Card flush>
      <div className="flex flex-wrap gap-3 border-b p-3 sm:px-5">
        <AccountFilter account={account} onChange={setAccount} />
        <SelectField
          hideLabel
          label="Filter by action"
          options={options}
          value={action}
          onChange={setAction}
          className="w-full sm:w-52"
        />
      </div>
      <PagedTable
        label="Audit log"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(entry, close) => <EntryDialog entry={entry} onClose={close} />}
      />
    </Card>
  );
}

function EntryDialog({ entry, onClose }: { entry: ActionView; onClose: () => void }): ReactNode {
  return (
    <Dialog title={entry.action} description={exactTime(entry.createdAt)} onClose={onClose}>
      <Facts
        facts={{
          Account: <Address value={entry.account} what="account" />,
          Through: entry.via === "session" ? "A signed-in session" : "A service key",
          From: entry.clientIp,
          Subject: entry.subject && <code className="text-xs">{entry.subject}</code>,
          Detail: entry.detail,
        }}
      />
    </Dialog>
  );
}
