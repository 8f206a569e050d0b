import { skipToken, useQueries } from "@tanstack/react-query";
import { erc20Abi, type Address } from "viem";
import { useConfig } from "wagmi";
import { readContract } from "wagmi/actions";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import { assetKey, type Asset } from "./assets";

/** `units` is `undefined` until it is read. `failed` says that the network did not answer. */
export type Holding = Asset & { units: bigint | undefined; failed: boolean };

/** What an account holds of each asset. Each is read alone, so a network that is down hides only its own. */
export function useHoldings(owner: Address | undefined, assets: Asset[]): Holding[] {
  const config = useConfig();
  const balances = useQueries({
    queries: assets.map((asset) => ({
      queryKey: [ACCOUNT_QUERIES, "holding", assetKey(asset), owner],
      queryFn: owner
        ? () =>
            readContract(config, {
              chainId: asset.network.chainId,
              address: asset.token.address,
              abi: erc20Abi,
              functionName: "balanceOf",
              args: [owner],
            })
        : skipToken,
      refetchInterval: LIVE_MS,
    })),
  });
  return assets.map(({ network, token }, index) => ({
    network,
    token,
    units: balances[index]?.data,
    failed: balances[index]?.isError ?? false,
  }));
}
