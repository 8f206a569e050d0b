import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import type { Rail } from "@/lib/core/rails/rail";
import { type RouterSettings, readRouterSettings } from "@/lib/features/swaps/router-settings";
import { readOffers } from "@/lib/features/swaps/solver-offers";
import type { SolverOffer } from "@/lib/features/swaps/tables";
import { type BridgeNetwork, bridgesOf } from "./bridges";
import { recently } from "./recently";

/** What a quote rests on. `routers` lacks a network whose node is not answering. */
export type Market = { offers: SolverOffer[]; routers: Map<Rail, RouterSettings> };

const OFFERS_FRESH_MS = 250;

const caches = oncePer<Core, { offers?: { at: number; value: Promise<SolverOffer[]> } }>(() => ({}));
const recentSettings = recently<RouterSettings>();

/** As it is now, for deciding whether to take money. */
export async function readMarket(core: Core, source: BridgeNetwork): Promise<Market> {
  const [offers, settings] = await Promise.all([readOffers(core.db), readRouterSettings(core, source)]);
  return { offers, routers: new Map([[source.rail, settings]]) };
}

/** As it was a moment ago, for a 402, which must be cheap and must not wait on another chain's node. */
export async function recentMarket(core: Core): Promise<Market> {
  const cache = caches(core);
  if (!cache.offers || Date.now() - cache.offers.at > OFFERS_FRESH_MS)
    cache.offers = { at: Date.now(), value: readOffers(core.db) };
  const offers = await cache.offers.value;
  const routers = new Map<Rail, RouterSettings>();
  const pending = bridgesOf(core).map(
    (source) =>
      [source.rail, recentSettings(source.rail, "router", () => readRouterSettings(core, source))] as const,
  );
  for (const [rail, reading] of pending) {
    const settings = await reading;
    if (settings) routers.set(rail, settings);
  }
  return { offers, routers };
}
