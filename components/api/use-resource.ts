import { useQuery, type UseQueryOptions, type UseQueryResult } from "@tanstack/react-query";
import { request } from "./request";

/** The first part of the key of every query that belongs to the signed-in account. */
export const ACCOUNT_QUERIES = "account";

/** How often figures that move by themselves are read again, while the tab is in view. */
export const LIVE_MS = 3_000;

export function resourceQuery<Answer>(path: string): UseQueryOptions<Answer> {
  return { queryKey: [ACCOUNT_QUERIES, path], queryFn: () => request<Answer>("GET", path) };
}

export function useResource<Answer>(path: string, { live = false } = {}): UseQueryResult<Answer> {
  return useQuery({ ...resourceQuery<Answer>(path), refetchInterval: live && LIVE_MS });
}
