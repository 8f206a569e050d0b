"use client";

import { SearchX } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { CallsCard } from "@/components/keys/calls-card";
import { SpenderLimitsCard } from "@/components/limits/limits-card";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { DangerCard } from "@/components/ui/danger-card";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import { toast } from "@/components/ui/toast";
import type { AgentKeyView } from "@/lib/features/agents/views";
import { AgentIdentity } from "./agent-identity";
import { AgentStatusBadge, AgentStatusNotice } from "./agent-status";
import { AgentSummary } from "./agent-summary";
import { PauseAgentButton } from "./pause-agent-button";
import { ReputationCard } from "./reputation-card";
import { agentName, agentPath, canSpendAgain, revocationEffect } from "./use-agents";

export function AgentPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const query = useResource<AgentKeyView>(agentPath(id), { live: true });
  const missing = (
    <EmptyState
      wholePage
      icon={SearchX}
      title="Agent not found"
      action={<ButtonLink href="/dashboard/agents">See your agents</ButtonLink>}
    >
      The link is wrong, or the agent belongs to another account.
    </EmptyState>
  );
  return (
    <Loaded query={query} missing={missing}>
      {(agent) => <AgentDetails key={agent.id} agent={agent} />}
    </Loaded>
  );
}

function AgentDetails({ agent }: { agent: AgentKeyView }): ReactNode {
  const name = agentName(agent);
  const path = agentPath(agent.id);
  const live = canSpendAgain(agent);
  return (
    <>
      <PageHeader
        title={name}
        badge={<AgentStatusBadge agent={agent} />}
        description={<AgentSummary agent={agent} />}
        back={{ href: "/dashboard/agents", label: "Agents" }}
        actions={live && <PauseAgentButton path={path} paused={agent.paused} />}
      />
      <AgentStatusNotice agent={agent} />
      <div className="grid grid-cols-1 gap-5 xl:auto-cols-fr xl:grid-flow-col xl:grid-cols-none">
        <Card title="Identity">
          <AgentIdentity agent={agent} />
        </Card>
        {live && <SpenderLimitsCard title="Limits" name={name} path={path} spender={agent} />}
      </div>
      <ReputationCard agent={agent} />
      <CallsCard keyId={agent.id} pathOf={agentPath} />
      {agent.status !== "revoked" && (
        <DangerCard
          action="Revoke key"
          question={`Revoke the key of “${name}”?`}
          consequence={`${revocationEffect(agent)} The agent’s token and the metered key stay as they are.`}
          onConfirm={() => request("DELETE", path).then(() => toast("Agent key revoked"))}
        />
      )}
    </>
  );
}
