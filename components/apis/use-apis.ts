import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { fetchAll } from "@/components/api/fetch-page";
import { ACCOUNT_QUERIES } from "@/components/api/use-resource";
import type { ApiView } from "@/lib/features/paywall/views";

export function apiPath(apiId: string): string {
  return `/v1/apis/${encodeURIComponent(apiId)}`;
}

export function useApis(): UseQueryResult<ApiView[]> {
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, "apis"],
    queryFn: () => fetchAll<ApiView>({ path: "/v1/apis", field: "apis" }),
  });
}
