import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { requestPublic } from "@/components/api/request";
import { LIVE_MS } from "@/components/api/use-resource";
import type { CommitteeKeyView } from "@/lib/features/requests/views";

export function useCommitteeKey(network: string): UseQueryResult<CommitteeKeyView> {
  return useQuery({
    queryKey: ["timelock-key", network],
    queryFn: () => requestPublic<CommitteeKeyView>("GET", `/v1/timelock/${encodeURIComponent(network)}`),
    refetchInterval: ({ state }) => (state.data ? LIVE_MS : false),
  });
}
