import { Bot } from "lucide-react";
import type { ReactNode } from "react";
import { AgentStatusBadge } from "@/components/agents/agent-status";
import { agentName } from "@/components/agents/use-agents";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { Card } from "@/components/ui/card";
import { Money } from "@/components/ui/money";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import type { AgentKeyView } from "@/lib/features/agents/views";
import { AccountFilter } from "./account-filter";
import { AgentKeyDialog } from "./agent-key-dialog";

const COLUMNS: Column<AgentKeyView>[] = [
  { header: "Agent", fill: true, cell: (agent) => <span className="font-medium">{agentName(agent)}</span> },
  { header: "Account", wideOnly: true, cell: ({ account }) => <Address value={account} what="account" /> },
  { header: "Status", cell: (agent) => <AgentStatusBadge agent={agent} /> },
  { header: "Spent", align: "right", cell: ({ spentUsd }) => <Money usd={spentUsd} /> },
  {
    header: "Last used",
    wideOnly: true,
    cell: ({ lastUsedAt }) => (lastUsedAt ? <RelativeTime at={lastUsedAt} /> : "Never"),
  },
];

export function AgentKeysTab(): ReactNode {
  const [account, setAccount] = useUrlState("account");
  const pages = useCursorPages<AgentKeyView>({
    path: withQuery("/v1/admin/agent-keys", { account }),
    field: "keys",
  });
  const empty = (
    <EmptyState icon={Bot} title={account ? "This account has no agent keys" : "No agent keys yet"}>
      {account
        ? "Clear the filter to see every account’s."
        : "Each key that any account gives an agent shows here."}
    </EmptyState>
  );
  return (
    <Card flush>
      <div className="border-b p-3 sm:px-5">
        <AccountFilter account={account} onChange={setAccount} />
      </div>
      <PagedTable
        label="Agent keys"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(agent, close) => <AgentKeyDialog agent={agent} onClose={close} />}
      />
    </Card>
  );
}
