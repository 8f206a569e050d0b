import type { Core } from "@/lib/core/core";
import { type Asset, describeAsset } from "@/lib/features/swaps/asset";
import { formatAmount, toUsd } from "@/lib/protocol/money";
import { amountCovering, ONE_DOLLAR, shareOf } from "@/lib/protocol/swaps/pricing";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Quote, Wanted } from "../quote";
import { recentStanding } from "./funds";
import { type FloatAsset, findFloatAsset } from "./wallets";

export type FloatQuote = Quote & { from: FloatAsset; to: FloatAsset };

/** A dollar for a dollar, plus the fee. Throws unless the float deals in both tokens. */
export function priceByFloat(core: Core, wanted: Wanted): FloatQuote {
  const [from, to] = [wanted.from, wanted.to].map(({ rail, token }) =>
    findFloatAsset(core, rail.network.id, token.address),
  );
  if (!from || !to)
    throw new PaymentRefusedError(
      "unsupported_token",
      `The bridge does not take ${describeAsset(wanted.from)} for ${describeAsset(wanted.to)}.`,
    );
  const { decimals } = from.token;
  const rate = { decimals, usdPrice: ONE_DOLLAR };
  const usd = toUsd(wanted.amountOut, to.token.decimals);
  const amount = amountCovering(usd + shareOf(usd, core.config.bridge.feeBps), rate);
  const fee = amount - amountCovering(usd, rate);
  return { from, to, amount, fee, usd, feeUsd: toUsd(amount, decimals) - usd };
}

/** The same for an offer. It also throws unless the float could deliver a moment ago. */
export async function quoteFloat(core: Core, wanted: Wanted): Promise<FloatQuote> {
  const quote = priceByFloat(core, wanted);
  const [from, to] = await Promise.all([recentStanding(core, quote.from), recentStanding(core, quote.to)]);
  if (!to || to.free < wanted.amountOut) throw noLiquidity(quote.to, wanted.amountOut);
  if (from?.receives) return quote;
  throw new PaymentRefusedError(
    "no_liquidity",
    `The bridge's float cannot take ${describeAsset(quote.from)} now.`,
  );
}

export function noLiquidity(to: Asset, amount: bigint): PaymentRefusedError {
  return new PaymentRefusedError(
    "no_liquidity",
    `The bridge's float cannot deliver ${formatAmount(amount, to.token.decimals)} ${describeAsset(to)} now.`,
  );
}
