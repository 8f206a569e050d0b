import type { ReactNode } from "react";
import { shorten } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import type { Tone } from "@/components/ui/tone";
import type { AgentKeyView } from "@/lib/features/agents/views";

export const AGENT_STATUSES: Record<AgentKeyView["status"], { label: string; tone: Tone }> = {
  active: { label: "Active", tone: "success" },
  pending: { label: "Pending", tone: "neutral" },
  paused: { label: "Paused", tone: "warning" },
  suspended: { label: "Suspended", tone: "danger" },
  expired: { label: "Expired", tone: "neutral" },
  revoked: { label: "Revoked", tone: "danger" },
};

export function AgentStatusBadge({ agent: { status, pausedByAdmin } }: { agent: AgentKeyView }): ReactNode {
  const { label, tone } = AGENT_STATUSES[status];
  return <Badge tone={tone}>{status === "paused" && pausedByAdmin ? "Paused by admin" : label}</Badge>;
}

function explain({ status, pausedByAdmin, token, hint }: AgentKeyView): string | null {
  switch (status) {
    case "active":
      return null;
    case "pending":
      return "You approved this agent, and it has not retrieved its key yet. It has 15 minutes from your approval to do so, and spends nothing until then.";
    case "paused":
      return pausedByAdmin
        ? "An admin of this instance paused this key, so its calls are refused. Only an admin can lift that pause."
        : "You paused this key. Its calls are refused until you resume it.";
    case "suspended":
      return `The agent’s token left ${token ? shorten(token.owner) : "the wallet that linked it"}, so this key pays for nothing, even if the token comes back. Its owner can link it again for a new key.`;
    case "expired":
      return hint
        ? "This key is past its expiry, so its calls are refused. Set a later one under Edit limits to use it again."
        : "The agent did not retrieve its key in time. It must ask again.";
    case "revoked":
      return "This key is revoked and pays for nothing. The agent’s token and the metered key’s funds are untouched.";
  }
}

/** Why an agent cannot spend, and what would change that. */
export function AgentStatusNotice({ agent }: { agent: AgentKeyView }): ReactNode {
  const explanation = explain(agent);
  const ended = agent.status === "revoked" || agent.status === "pending";
  return explanation && <Notice tone={ended ? "neutral" : "warning"}>{explanation}</Notice>;
}
