import type { Address } from "viem";
import { z } from "zod";
import { allTokens } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import { networkField } from "@/lib/core/http/fields";
import { requireEvm, requireRail } from "@/lib/core/rails/find-rail";
import { formatAmount } from "@/lib/protocol/money";
import {
  amountCovering,
  amountWithin,
  solverFeeUsd,
  verificationFeeOf,
  worthOf,
} from "@/lib/protocol/swaps/pricing";
import { uint256 } from "@/lib/protocol/x402/requirements";
import { type Asset, describeAsset, findNamedToken } from "./asset";
import { readRouterSettings } from "./router-settings";
import { findRouter } from "./routers";
import { type Bid, bidsFor, readOffers } from "./solver-offers";
import type { SwapQuoteView } from "./views";

const QUOTE_SECONDS = 60;
const tokenField = z.string().max(100).describe("An address or a symbol");

export const swapQuoteSchema = z.object({
  fromNetwork: networkField,
  toNetwork: networkField,
  tokenIn: tokenField,
  tokenOut: tokenField,
  amount: uint256
    .refine((amount) => amount < 2n ** 127n, "is more than a router can hold")
    .describe("Base units of tokenIn"),
});

type Terms = { bid: Bid; amountOut: bigint; solverFee: bigint; isDust: boolean };

/** The best terms of any running solver that could deliver now. A quote reserves nothing. */
export async function quoteSwap(core: Core, input: z.output<typeof swapQuoteSchema>): Promise<SwapQuoteView> {
  const from = requireAsset(core, input.fromNetwork, input.tokenIn, "fromNetwork");
  const to = requireAsset(core, input.toNetwork, input.tokenOut, "toNetwork");
  requireEvm(core, from.rail, "fromNetwork");
  requireEvm(core, to.rail, "toNetwork");
  const source = findRouter(core, from.rail.network.id);
  if (!source)
    throw new ApiError(404, "no_swaps", `This instance has no swaps on ${from.rail.network.name}.`);
  const [settings, offers] = await Promise.all([readRouterSettings(core, source), readOffers(core.db)]);
  const pair = `${describeAsset(from)} for ${describeAsset(to)}`;
  if (!settings.maps(from, to))
    throw new ApiError(400, "unmapped_token", `The router does not swap ${pair}.`);

  const verificationFee = verificationFeeOf(input.amount, settings.feeBps);
  const terms = bidsFor(offers, from, to).map((bid) => termsOf(bid, input.amount - verificationFee));
  if (terms.length === 0)
    throw new ApiError(503, "no_solver", `No solver that is running swaps ${pair}.`, RETRY_SOON);
  const worthwhile = terms.filter(({ isDust }) => !isDust);
  if (worthwhile.length === 0)
    throw new ApiError(
      400,
      "amount_too_small",
      "The solver's fee would be more than this swap delivers. Swap more.",
    );
  const [best] = worthwhile
    .filter(({ bid, amountOut }) => bid.inventory >= amountOut)
    .toSorted(byRate(input.amount));
  if (!best) {
    const most = worthwhile.reduce(
      (largest, { bid }) => (bid.inventory > largest ? bid.inventory : largest),
      0n,
    );
    throw new ApiError(
      409,
      "no_liquidity",
      `Solvers can deliver at most ${formatAmount(most, to.token.decimals)} ${describeAsset(to)} now. Swap less.`,
    );
  }

  return {
    fromNetwork: from.rail.network.id,
    toNetwork: to.rail.network.id,
    tokenIn: from.token.address as Address,
    tokenOut: to.token.address as Address,
    amountIn: String(input.amount),
    amountOut: String(best.amountOut),
    verificationFee: String(verificationFee),
    verificationFeeBps: Number(settings.feeBps),
    solverFee: String(best.solverFee),
    total: String(input.amount + best.solverFee),
    router: source.router,
    solver: best.bid.solver,
    expiresAt: new Date(Date.now() + QUOTE_SECONDS * 1000).toISOString(),
  };
}

function termsOf(bid: Bid, afterFee: bigint): Terms {
  const amountOut = amountWithin(worthOf(afterFee, bid.from), bid.to);
  const deliveredUsd = worthOf(amountOut, bid.to);
  const feeUsd = solverFeeUsd(deliveredUsd, bid.tariff);
  // The router refuses a solver fee of 0.
  return {
    bid,
    amountOut,
    solverFee: amountCovering(feeUsd, bid.from) || 1n,
    isDust: feeUsd >= deliveredUsd,
  };
}

/** Most delivered for what is paid comes first. */
function byRate(amountIn: bigint): (a: Terms, b: Terms) => number {
  return (a, b) =>
    Math.sign(Number(b.amountOut * (amountIn + a.solverFee) - a.amountOut * (amountIn + b.solverFee)));
}

function requireAsset(core: Core, network: string, name: string, field: string): Asset {
  const rail = requireRail(core, network, field);
  const token = findNamedToken(rail, name);
  if (token) return { rail, token };
  const symbols = allTokens(rail.network).map(({ symbol }) => symbol);
  throw new ApiError(
    400,
    "unmapped_token",
    `${JSON.stringify(name)} is not a token of ${rail.network.name} here; use ${symbols.join(", ")}.`,
  );
}
