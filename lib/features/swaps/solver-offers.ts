import { gt } from "drizzle-orm";
import type { Address } from "viem";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { usdToJson } from "@/lib/protocol/money";
import type { Rate, Tariff } from "@/lib/protocol/swaps/pricing";
import type { Asset } from "./asset";
import { type SolverOffer, solverOffers } from "./tables";
import type { SolverView } from "./views";

/** A solver renews its offers every few seconds. Past this it is taken to be gone. */
const LIVE_SECONDS = 20;

/** How long a solver lists a price after it has changed, for payments that were quoted at it. */
export const QUOTE_HOLD_SECONDS = 300;

export type PricedToken = Rate & { earlierPrices: bigint[] };

/** One solver's terms for turning one asset into another. `inventory` is of the second. */
export type Bid = { solver: Address; tariff: Tariff; from: PricedToken; to: PricedToken; inventory: bigint };

export function readOffers(db: Db): Promise<SolverOffer[]> {
  return db
    .select()
    .from(solverOffers)
    .where(gt(solverOffers.updatedAt, secondsFromNow(-LIVE_SECONDS)));
}

export function offersOf(offers: SolverOffer[], { rail, token }: Asset): SolverOffer[] {
  return offers.filter((offer) => offer.network === rail.network.id && offer.token === token.address);
}

export function bidsFor(offers: SolverOffer[], from: Asset, to: Asset): Bid[] {
  return offersOf(offers, to).flatMap((selling) => {
    const { solver, feeBps, minFeeUsd, inventory } = selling;
    const buying = offersOf(offers, from).find((offer) => offer.solver === solver);
    if (!buying) return [];
    return {
      solver,
      tariff: { feeBps, minFeeUsd },
      from: priced(buying, from),
      to: priced(selling, to),
      inventory,
    };
  });
}

function priced({ usdPrice, earlierPrices }: SolverOffer, { token }: Asset): PricedToken {
  return { decimals: token.decimals, usdPrice, earlierPrices: earlierPrices.map(BigInt) };
}

export function toSolverViews(offers: SolverOffer[]): SolverView[] {
  const solvers = new Map<Address, SolverView>();
  for (const { solver, feeBps, minFeeUsd, network, token, inventory, usdPrice } of offers) {
    const view = solvers.get(solver) ?? {
      address: solver,
      feeBps,
      minFeeUsd: usdToJson(minFeeUsd),
      inventory: [],
    };
    view.inventory.push({ network, token, amount: String(inventory), usdPrice: usdToJson(usdPrice) });
    solvers.set(solver, view);
  }
  return [...solvers.values()];
}
