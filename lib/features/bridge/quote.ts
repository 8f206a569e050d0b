import type { Core } from "@/lib/core/core";
import { type Asset, describeAsset, isDollar } from "@/lib/features/swaps/asset";
import { type Bid, bidsFor, type PricedToken } from "@/lib/features/swaps/solver-offers";
import { formatAmount, formatUsd } from "@/lib/protocol/money";
import {
  amountCovering,
  isWorthFilling,
  ONE_DOLLAR,
  type Rate,
  shareOf,
  solverFeeUsd,
  worthOf,
} from "@/lib/protocol/swaps/pricing";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Market } from "./market";

/** `amountOut` of `to` for the seller, paid for in `from`. `promised` of `to` is already owed to other payments. */
export type Wanted = { from: Asset; to: Asset; amountOut: bigint; promised?: bigint };

/** `amount` is what the buyer pays, in `from`, and includes `fee`. `usd` is what the seller's share is worth. */
export type Quote = { amount: bigint; fee: bigint; feeUsd: bigint; usd: bigint };

/** The least that the buyer can pay now. Throws unless a running solver would deliver for it. */
export function quoteBridge(core: Core, market: Market, wanted: Wanted): Quote {
  const bids = ableBids(market, wanted);
  const quotes = bids.flatMap((bid) =>
    quotesOf(core, wanted, bid, "current").filter(({ amount }) => fills(bid, wanted, amount)),
  );
  const [best] = quotes.toSorted((a, b) => Math.sign(Number(a.amount - b.amount)));
  if (best) return best;
  const [bid] = bids;
  const usd = worthOf(wanted.amountOut, bid.to);
  const [share, asked] = [shareOf(usd, core.config.bridge.feeBps), solverFeeUsd(usd, bid.tariff)];
  if (share >= asked)
    throw new PaymentRefusedError(
      "no_liquidity",
      `No solver takes ${describeAsset(wanted.from)} at a dollar now.`,
    );
  throw new PaymentRefusedError(
    "amount_too_small",
    `This price is too small to bridge: its fee of ${formatUsd(share)} is less than the ${formatUsd(asked)} that a solver asks. Pay in ${describeAsset(wanted.to)}.`,
  );
}

/** The quote that a signed amount answers. It may be a few minutes old, as long as a solver would still deliver for it. */
export function honourQuote(core: Core, market: Market, wanted: Wanted, amount: bigint): Quote {
  const honoured = ableBids(market, wanted)
    .filter((bid) => fills(bid, wanted, amount))
    .flatMap((bid) => quotesOf(core, wanted, bid, "held"))
    .find((quote) => quote.amount === amount);
  if (honoured) return honoured;
  const signed = `The payment is for ${amount} base units of ${describeAsset(wanted.from)}`;
  const now = quoteBridge(core, market, wanted).amount;
  throw isDollar(wanted.from) && isDollar(wanted.to)
    ? new PaymentRefusedError(
        "invalid_exact_evm_payload_authorization_value_mismatch",
        `${signed}; with the bridge's fee the price is ${now}.`,
      )
    : new PaymentRefusedError(
        "stale_quote",
        `${signed}, which is no quote that still holds. The price is now ${now}.`,
      );
}

function ableBids(
  { offers, routers }: Market,
  { from, to, amountOut, promised = 0n }: Wanted,
): [Bid, ...Bid[]] {
  const settings = routers.get(from.rail);
  if (!settings?.bridgeIsExempt || !settings.maps(from, to))
    throw new PaymentRefusedError(
      "unsupported_token",
      `The bridge does not take ${describeAsset(from)} for ${describeAsset(to)}.`,
    );
  const [first, ...others] = bidsFor(offers, from, to).filter(
    ({ inventory }) => inventory - promised >= amountOut,
  );
  if (first) return [first, ...others];
  throw new PaymentRefusedError(
    "no_liquidity",
    `No solver can deliver ${formatAmount(amountOut, to.token.decimals)} ${describeAsset(to)} for ${describeAsset(from)} now.`,
  );
}

function fills(bid: Bid, { amountOut }: Wanted, amount: bigint): boolean {
  return isWorthFilling(worthOf(amount, bid.from), worthOf(amountOut, bid.to), bid.tariff);
}

function quotesOf(
  { config }: Core,
  { from, to, amountOut }: Wanted,
  bid: Bid,
  which: "current" | "held",
): Quote[] {
  const ratesOf = (asset: Asset, { decimals, usdPrice, earlierPrices }: PricedToken): Rate[] => {
    const prices = isDollar(asset) ? [ONE_DOLLAR] : [usdPrice, ...(which === "held" ? earlierPrices : [])];
    return prices.map((price) => ({ decimals, usdPrice: price }));
  };
  return ratesOf(to, bid.to).flatMap((rateOut) => {
    const usd = worthOf(amountOut, rateOut);
    return ratesOf(from, bid.from).flatMap((rateIn) => {
      const [bare, amount] = [
        amountCovering(usd, rateIn),
        amountCovering(usd + shareOf(usd, config.bridge.feeBps), rateIn),
      ];
      // The router needs both an amount and a fee above 0.
      return bare > 0n && amount > bare
        ? { amount, fee: amount - bare, feeUsd: worthOf(amount, rateIn) - usd, usd }
        : [];
    });
  });
}
