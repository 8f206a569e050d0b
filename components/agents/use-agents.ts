import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { fetchAll } from "@/components/api/fetch-page";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import type { AgentKeyView } from "@/lib/features/agents/views";

export function agentPath(id: string): string {
  return `/agent-keys/${encodeURIComponent(id)}`;
}

export function agentName({ label, agentId }: AgentKeyView): string {
  return label || `Agent ${agentId}`;
}

/** Whether the key can ever pay again. One that expired before it was retrieved has no secret to pay with. */
export function canSpendAgain({ status, hint }: AgentKeyView): boolean {
  if (status === "expired") return hint !== null;
  return status !== "revoked" && status !== "suspended";
}

/** Every agent key of the account, revoked ones too. */
export function useAgents(): UseQueryResult<AgentKeyView[]> {
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, "agents"],
    queryFn: () => fetchAll<AgentKeyView>({ path: "/agent-keys", field: "keys" }),
    refetchInterval: LIVE_MS,
  });
}

export function revocationEffect({ hint }: AgentKeyView): string {
  return hint
    ? `Calls with ${hint} are refused from the next request on.`
    : "The agent can no longer retrieve its key.";
}
