import { InvalidAmountError, parseAmount, USD_DECIMALS } from "../money";

/** The official middleware's header, as JSON: `{"amount": "1200"}` in base units, or `"$0.0012"`, or `"40%"`. */
export const OVERRIDES_HEADER = "settlement-overrides";
/** A whole number of units, priced at the route's rate. */
export const USAGE_HEADER = "x-meterlock-usage";

/** Enough places for a float written out in full, which must be rounded down and not passed over as unreadable. */
const FINEST = 50;

/** Dollars for one unit, in units of 10^-18. `output` prices what a model writes. */
export type UnitPrices = { input: bigint; output: bigint };
export type Units = { input?: bigint; output?: bigint };

/** `max` is the most that was signed for, in base units of a dollar token. */
export type Meter = { max: bigint; decimals: number; prices?: UnitPrices };

/** Base units for what was used: rounded down, and never above the maximum. */
export function chargeForUnits(
  { max, decimals }: Meter,
  prices: UnitPrices,
  { input = 0n, output = 0n }: Units,
): bigint {
  return atMost(
    (input * prices.input + output * prices.output) / 10n ** BigInt(USD_DECIMALS - decimals),
    max,
  );
}

/** What a set of headers or trailers says to charge. Nothing if it does not say, or cannot be read. */
export function reportedCharge(meter: Meter, read: (name: string) => string | undefined): bigint | undefined {
  const units = read(USAGE_HEADER)?.trim();
  if (meter.prices && units && /^\d{1,30}$/.test(units))
    return chargeForUnits(meter, meter.prices, { input: BigInt(units) });
  try {
    const { amount } = JSON.parse(read(OVERRIDES_HEADER) ?? "{}") as { amount?: unknown };
    return typeof amount === "string" || typeof amount === "number"
      ? chargeForAmount(meter, String(amount))
      : undefined;
  } catch (error) {
    if (error instanceof InvalidAmountError || error instanceof SyntaxError || error instanceof TypeError)
      return undefined;
    throw error;
  }
}

/** Reads base units, `$0.0012` or `40%`. Throws `InvalidAmountError` for anything else. */
export function chargeForAmount({ max, decimals }: Meter, given: string): bigint {
  const text = given.trim();
  if (text.endsWith("%"))
    return atMost((max * parseAmount(text.slice(0, -1), FINEST)) / 10n ** BigInt(FINEST + 2), max);
  if (!text.startsWith("$")) return atMost(parseAmount(text, 0), max);
  return atMost(parseAmount(text, FINEST) / 10n ** BigInt(FINEST - decimals), max);
}

function atMost(amount: bigint, max: bigint): bigint {
  return amount < max ? amount : max;
}
