import type { Address } from "viem";
import type { Committee } from "@/lib/core/committee/committee";
import { allTokens } from "@/lib/core/config/config";
import type { Runner } from "@/lib/core/relayer/errands";
import type { Rate, Tariff } from "@/lib/protocol/swaps/pricing";
import type { PriceSource } from "./prices";

/** A solver's account on one network. */
export type Post = Runner & { router: Address };

/** It keeps nothing of its own: what to do next follows from the chains, as the gateway's watcher has recorded them. */
export type Solver = {
  address: Address;
  posts: Post[];
  committee: Committee;
  prices: PriceSource;
  tariff: Tariff;
  batchMs: number;
};

export type Rates = (networkId: string, token: Address) => Rate | undefined;

export async function readRates({ posts, prices }: Solver): Promise<Rates> {
  const rates = new Map<string, Rate>();
  for (const network of posts.map(({ chain }) => chain.network)) {
    for (const token of allTokens(network)) {
      const usdPrice = await prices(network, token);
      if (usdPrice) rates.set(`${network.id} ${token.address}`, { decimals: token.decimals, usdPrice });
    }
  }
  return (networkId, token) => rates.get(`${networkId} ${token}`);
}

export function findPost({ posts }: Solver, networkId: string): Post | undefined {
  return posts.find(({ chain }) => chain.network.id === networkId);
}
