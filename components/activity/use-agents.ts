import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { fetchAll } from "@/components/api/fetch-page";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import type { AgentKeyView } from "@/lib/features/agents/views";

export function agentName({ label, agentId }: AgentKeyView): string {
  return label || `Agent ${agentId}`;
}

export function useAgents(): UseQueryResult<AgentKeyView[]> {
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, "agents"],
    queryFn: () => fetchAll<AgentKeyView>({ path: "/agent-keys", field: "keys" }),
    refetchInterval: LIVE_MS,
  });
}
