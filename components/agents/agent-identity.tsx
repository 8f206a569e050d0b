import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import type { AgentKeyView } from "@/lib/features/agents/views";

function onWhoseWord({ token, status }: AgentKeyView): string {
  if (!token)
    return "No token is verified. The id is only a name, and only the signing address can retrieve the key.";
  const node = token.customRpcHost ?? "this instance’s own node";
  if (status === "suspended") return `No longer verified: ${node} showed that the token left its owner.`;
  if (status === "revoked") return `Ownership was verified by ${node}, and is no longer checked.`;
  return token.customRpcHost
    ? `Ownership rests on the word of ${node}, a custom RPC URL that is asked on every paid call. This instance has not checked it elsewhere.`
    : `Ownership is verified by ${node}, on every paid call.`;
}

/** Who an agent is, how much of that is verified, and on whose word. */
export function AgentIdentity({ agent }: { agent: AgentKeyView }): ReactNode {
  const { agentId, token, agentPubKey, createdAt } = agent;
  return (
    <>
      <p className="text-[13px] wrap-anywhere text-muted">{onWhoseWord(agent)}</p>
      <Facts
        facts={{
          "X-Agent-ID": <Address value={agentId} what="agent id" />,
          Network: token && <NetworkName network={token.network} />,
          Contract: token && <Address value={token.contractAddress} what="contract" />,
          "Owner when linked": token && <Address value={token.owner} what="owner" />,
          "Signing address": agentPubKey && <Address value={agentPubKey} what="signing address" />,
          Added: <RelativeTime at={createdAt} />,
        }}
      />
    </>
  );
}
