import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { requestPublic } from "@/components/api/request";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import { dollars } from "@/components/ui/money";
import { readUnits, type Asset } from "@/components/wallet/assets";
import type { NetworkView } from "@/lib/features/instance/views";
import { toUsd } from "@/lib/protocol/money";
import { poolPath, type PoolView } from "@/lib/protocol/shielded/api";
import type { PoolId } from "@/lib/protocol/shielded/context";

/** A pool as it stands, with its network and token. */
export type Pool = PoolView & { asset: Asset };

export function hasPool({ contracts }: NetworkView): boolean {
  return contracts.shieldedPool !== undefined;
}

export function isPoolOf(network: NetworkView, { chainId, pool }: PoolId): boolean {
  return network.chainId === chainId && network.contracts.shieldedPool?.toLowerCase() === pool.toLowerCase();
}

export function usePool(network: NetworkView): UseQueryResult<Pool> {
  async function read(): Promise<Pool> {
    const view = await requestPublic<PoolView>("GET", poolPath(network.id));
    return { ...view, asset: { network, token: { ...view.token, signatures: ["eip3009"] } } };
  }
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, "pool", network.id],
    queryFn: read,
    refetchInterval: LIVE_MS,
  });
}

export function inDollars(units: bigint | string, { token }: PoolView): string {
  return dollars(toUsd(BigInt(units), token.decimals));
}

/** Why typed text is not an amount that the gateway relays, if it is not. */
export function paymentError(text: string, pool: Pool): string | undefined {
  const { units, error } = readUnits(text, pool.asset);
  if (units !== undefined && units < BigInt(pool.minimum))
    return `Enter at least ${inDollars(pool.minimum, pool)}`;
  return error;
}
