/** `usdPrice` is dollars for one whole token, in units of 10^-18. */
export type Rate = { decimals: number; usdPrice: bigint };

/** What a solver charges: a share of what it delivers, and never less than `minFeeUsd`. */
export type Tariff = { feeBps: number; minFeeUsd: bigint };

export const ONE_DOLLAR = 10n ** 18n;
const BPS = 10_000n;

export function worthOf(amount: bigint, { decimals, usdPrice }: Rate): bigint {
  return (amount * usdPrice) / 10n ** BigInt(decimals);
}

/** The most of a token that `usd` buys. */
export function amountWithin(usd: bigint, { decimals, usdPrice }: Rate): bigint {
  return (usd * 10n ** BigInt(decimals)) / usdPrice;
}

/** The least of a token that is worth `usd`. */
export function amountCovering(usd: bigint, { decimals, usdPrice }: Rate): bigint {
  return divideUp(usd * 10n ** BigInt(decimals), usdPrice);
}

/** Rounded down, as the router does it. */
export function verificationFeeOf(amount: bigint, feeBps: bigint): bigint {
  return (amount * feeBps) / BPS;
}

/** Rounded up, so that a fee never vanishes. */
export function shareOf(usd: bigint, bps: number): bigint {
  return divideUp(usd * BigInt(bps), BPS);
}

export function solverFeeUsd(deliveredUsd: bigint, { feeBps, minFeeUsd }: Tariff): bigint {
  const share = shareOf(deliveredUsd, feeBps);
  return share > minFeeUsd ? share : minFeeUsd;
}

/** Whether being repaid `repaidUsd` makes it worth delivering `deliveredUsd`. */
export function isWorthFilling(repaidUsd: bigint, deliveredUsd: bigint, tariff: Tariff): boolean {
  return repaidUsd >= deliveredUsd + solverFeeUsd(deliveredUsd, tariff);
}

function divideUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor;
}
