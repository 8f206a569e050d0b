import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import type { Client } from "viem";
import { useConfig } from "wagmi";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import type { Contract } from "./contract-call";
import { describeContractError } from "./contract-error";

/** When it is read again: after each call that this page sends, every few seconds as well, or not at all. */
type Options = { refresh?: "after-calls" | "live" | "never" };

export function useChainQuery<Data>(
  { network: { chainId }, address }: Contract,
  key: (string | number | null)[],
  read: (client: Client) => Promise<Data>,
  { refresh = "after-calls" }: Options = {},
): UseQueryResult<Data> {
  const config = useConfig();
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, chainId, address, ...key],
    queryFn: () =>
      read(config.getClient({ chainId })).catch((cause: Error) => {
        // viem's own message runs to many lines, and holds the node's URL.
        throw new Error(describeContractError(cause), { cause });
      }),
    refetchInterval: refresh === "live" && LIVE_MS,
    staleTime: refresh === "never" ? "static" : 0,
  });
}
