import { Bot } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { PeriodBar } from "@/components/limits/period-bar";
import { Money } from "@/components/ui/money";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { AgentKeyView } from "@/lib/features/agents/views";
import { AGENT_STATUSES, AgentStatusBadge } from "./agent-status";
import { AgentSummary } from "./agent-summary";
import { agentName, canSpendAgain } from "./use-agents";

const FILTERS = [
  { value: "", label: "Any status" },
  ...Object.entries(AGENT_STATUSES).map(([value, { label }]) => ({ value, label })),
] as const;

export function AgentList({ agents }: { agents: AgentKeyView[] }): ReactNode {
  const [status, setStatus] = useUrlChoice<string>("status", FILTERS);
  const { rows, paging } = useLocalPages(agents.filter((agent) => status === "" || agent.status === status));
  return (
    <>
      <div className="border-b p-3 sm:px-5">
        <SelectField
          hideLabel
          label="Filter by status"
          options={FILTERS}
          value={status}
          onChange={setStatus}
          className="w-40"
        />
      </div>
      {rows.length === 0 ? (
        <EmptyState icon={Bot} title={`No agent is ${status}`}>
          Choose another status to see more.
        </EmptyState>
      ) : (
        <ul aria-label="Agents" className="divide-y">
          {rows.map((agent) => (
            <AgentRow key={agent.id} agent={agent} />
          ))}
        </ul>
      )}
      <Pager {...paging} />
    </>
  );
}

function AgentRow({ agent }: { agent: AgentKeyView }): ReactNode {
  return (
    <li className="grid grid-cols-1 items-center gap-x-8 gap-y-3 p-4 sm:px-5 md:grid-cols-2">
      <div>
        <p className="flex items-center gap-2">
          <Link
            href={`/dashboard/agents/${agent.id}`}
            className="truncate leading-6 font-medium hover:underline"
          >
            {agentName(agent)}
          </Link>
          <AgentStatusBadge agent={agent} />
        </p>
        <p className="mt-1 text-xs/5 wrap-anywhere text-muted">
          <AgentSummary agent={agent} />
        </p>
      </div>
      {canSpendAgain(agent) ? (
        <PeriodBar of={agent} />
      ) : (
        <p className="text-xs text-muted md:text-right">
          <Money usd={agent.spentUsd} /> spent in all
        </p>
      )}
    </li>
  );
}
