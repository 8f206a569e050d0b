import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { findRail } from "@/lib/core/rails/find-rail";
import {
  directWay,
  findSourceRail,
  unlessRefused,
  type Way,
  waysToPay,
} from "@/lib/features/bridge/ways-to-pay";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { fromUsd } from "@/lib/protocol/money";
import { tokenOf } from "./find-api";
import type { Api, Endpoint } from "./tables";

/** A route's price on each network that its seller has an address on, the API's own first. */
export type Prices = [Price, ...Price[]];

/** An authorization must outlive the origin's time-out by this much, to be settled after it. */
const SETTLE_SECONDS = 60;

export function lifetimeOf(api: Api): number {
  return api.timeoutSeconds + SETTLE_SECONDS;
}

export function pricesOf(core: Core, api: Api, endpoint: Endpoint): Prices {
  const others = (endpoint.upto ? [] : core.rails).flatMap((rail) => {
    const payTo = api.merchantWallets[rail.network.id];
    const [token] = rail.network.tokens;
    const extra = payTo && rail.offerExtra(token);
    if (!payTo || !extra) return [];
    const amount = fromUsd(endpoint.price, token.decimals);
    return {
      rail,
      terms: { ...rail.readMethod("exact", extra), token, payTo, amount, maxTimeoutSeconds: lifetimeOf(api) },
    };
  });
  return [mainPriceOf(core, api, endpoint), ...others];
}

/** A buyer on one of the seller's networks pays there. Any other pays the first price, through the bridge. */
export function priceFrom(core: Core, prices: Prices, network: string | undefined): Price {
  const rail = network ? findSourceRail(core, network) : undefined;
  return prices.find((price) => price.rail === rail) ?? prices[0];
}

export async function allWaysToPay(core: Core, [main, ...others]: Prices): Promise<Way[]> {
  const ways = (await waysToPay(core, main)).filter(({ rail }) => !others.some((own) => own.rail === rail));
  const onMain = ways.filter(({ rail }) => rail === main.rail);
  return [
    ...onMain,
    ...others.flatMap((price) => unlessRefused(() => directWay(price)) ?? []),
    ...ways.filter((way) => !onMain.includes(way)),
  ];
}

function mainPriceOf(core: Core, api: Api, endpoint: Endpoint): Price {
  const rail = findRail(core, api.network);
  const token = tokenOf(core, api);
  const scheme = endpoint.upto ? "upto" : "exact";
  const extra = endpoint.permit2
    ? token && rail?.permit2Extra(token, scheme)
    : token && (rail?.offerExtra(token) ?? {});
  if (!rail || !token || !extra) {
    const what = token ? "over Permit2" : rail ? `in ${api.token}` : `on ${api.network}`;
    throw new ApiError(
      503,
      "network_unavailable",
      `This API is paid ${what}, which this instance no longer serves.`,
    );
  }
  return {
    rail,
    terms: {
      ...rail.readMethod(scheme, extra),
      token,
      payTo: api.merchantWallet,
      maxTimeoutSeconds: lifetimeOf(api),
      amount: fromUsd(endpoint.price, token.decimals),
    },
  };
}
