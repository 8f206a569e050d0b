import { useState, type ReactNode } from "react";
import { AgentIdentity } from "@/components/agents/agent-identity";
import { AgentStatusBadge } from "@/components/agents/agent-status";
import { PauseAgentButton } from "@/components/agents/pause-agent-button";
import { agentName, agentPath, canSpendAgain, revocationEffect } from "@/components/agents/use-agents";
import { request } from "@/components/api/request";
import { PeriodBar } from "@/components/limits/period-bar";
import { Address, shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Dialog } from "@/components/ui/dialog";
import { toast } from "@/components/ui/toast";
import type { AgentKeyView } from "@/lib/features/agents/views";

export function AgentKeyDialog({ agent, onClose }: { agent: AgentKeyView; onClose: () => void }): ReactNode {
  const [revoking, setRevoking] = useState(false);
  const path = `/v1/admin${agentPath(agent.id)}`;
  const description = (
    <span className="flex flex-wrap items-center gap-2">
      <AgentStatusBadge agent={agent} /> Account <Address value={agent.account} what="account" />
    </span>
  );
  return (
    <Dialog title={agentName(agent)} description={description} onClose={onClose}>
      {canSpendAgain(agent) && <PeriodBar of={agent} />}
      <AgentIdentity agent={agent} />
      {agent.status !== "revoked" && (
        <div className="flex flex-wrap items-center justify-end gap-2">
          <p className="grow text-xs text-muted max-sm:basis-full">The owner cannot lift your pause.</p>
          <PauseAgentButton path={path} paused={agent.pausedByAdmin} />
          <Button className="text-danger" onClick={() => setRevoking(true)}>
            Revoke
          </Button>
        </div>
      )}
      {revoking && (
        <ConfirmDialog
          title={`Revoke the key of “${agentName(agent)}”?`}
          description={`It belongs to ${shorten(agent.account)}. ${revocationEffect(agent)} This cannot be undone.`}
          confirmLabel="Revoke key"
          onConfirm={() => request("DELETE", path).then(() => toast("Agent key revoked"))}
          onClose={() => setRevoking(false)}
        />
      )}
    </Dialog>
  );
}
