import { and, eq } from "drizzle-orm";
import type { Address } from "viem";
import { allTokens } from "@/lib/core/config/config";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { QUOTE_HOLD_SECONDS } from "@/lib/features/swaps/solver-offers";
import { solverOffers } from "@/lib/features/swaps/tables";
import type { Inventory } from "./inventory";
import type { Post, Rates, Solver } from "./solver";

export type Publisher = {
  publish: (rates: Rates, inventory: Inventory) => Promise<void>;
  withdraw: () => Promise<void>;
};

/** Tells the gateway what the solver can deliver on one network, and at what prices. */
export function createPublisher({ address: solver, tariff }: Solver, { chain }: Post): Publisher {
  const network = chain.network.id;
  const ours = and(eq(solverOffers.solver, solver), eq(solverOffers.network, network));
  const lastOffered = new Map<Address, Map<bigint, number>>();

  const earlierPrices = (token: Address, current: bigint): string[] => {
    const since = Date.now() - QUOTE_HOLD_SECONDS * 1000;
    const prices = [...(lastOffered.get(token) ?? [])].filter(
      ([price, at]) => at > since && price !== current,
    );
    lastOffered.set(token, new Map([...prices, [current, Date.now()]]));
    return prices.map(([price]) => String(price));
  };

  return {
    publish: (rates, inventory) => {
      const offers = allTokens(chain.network).flatMap(({ address: token }) => {
        const usdPrice = rates(network, token)?.usdPrice;
        const free = inventory.get(token) ?? 0n;
        if (!usdPrice) return [];
        return {
          solver,
          network,
          token,
          ...tariff,
          usdPrice,
          earlierPrices: earlierPrices(token, usdPrice),
          inventory: free > 0n ? free : 0n,
          updatedAt: NOW,
        };
      });
      return transact(chain.db, async (tx) => {
        await tx.delete(solverOffers).where(ours);
        if (offers.length > 0) await tx.insert(solverOffers).values(offers).onConflictDoNothing();
      });
    },
    withdraw: async () => void (await chain.db.delete(solverOffers).where(ours)),
  };
}
