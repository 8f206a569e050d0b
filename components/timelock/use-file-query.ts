import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useId } from "react";

/** Runs one piece of work on a file, once per mount. Nothing stays in the cache afterwards, least of all plaintext. */
export function useFileQuery<Result>(work: () => Promise<Result>): UseQueryResult<Result> {
  return useQuery({
    queryKey: ["file", useId()],
    queryFn: work,
    gcTime: 0,
    staleTime: Infinity,
    retry: false,
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
  });
}
