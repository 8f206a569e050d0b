/** Dollars are counted in units of 10^-18, so that every token's amounts convert without rounding. */
export const USD_DECIMALS = 18;

const MAX_UINT256 = 2n ** 256n - 1n;
const MAX_EXPONENT = 80;
const DECIMAL = /^(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

export class InvalidAmountError extends Error {
  override readonly name = "InvalidAmountError";
}

/** Reads a decimal amount as base units. An amount finer than `decimals` is refused, never rounded. */
export function parseAmount(input: string | number, decimals: number): bigint {
  const text = String(input)
    .trim()
    .slice(0, 201)
    .replace(/^\$\s*/, "");
  const shown = JSON.stringify(String(input).slice(0, 40));
  if (text.startsWith("-")) throw new InvalidAmountError(`${shown} is negative; use 0 or more`);

  const [, whole = "", fraction = "", exponentText = "0"] = DECIMAL.exec(resolveCommas(text)) ?? [];
  if (whole + fraction === "") {
    throw new InvalidAmountError(`${shown} is not an amount; write it like 0.01`);
  }
  const exponent = Number(exponentText);
  if (exponent > MAX_EXPONENT || String(input).length > 200)
    throw new InvalidAmountError(`${shown} is too large`);

  const digits = BigInt(whole + fraction);
  const shift = decimals + Math.max(exponent, -400) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % scale !== 0n) {
    throw new InvalidAmountError(`${shown} is finer than the smallest unit, ${formatAmount(1n, decimals)}`);
  }
  const units = shift < 0 ? digits / scale : digits * scale;
  if (units > MAX_UINT256) throw new InvalidAmountError(`${shown} is too large`);
  return units;
}

/** A comma is a decimal mark or a thousands mark. `1,000` could be either, so it is refused. */
function resolveCommas(text: string): string {
  if (/^[1-9]\d{0,2},\d{3}$/.test(text)) {
    throw new InvalidAmountError(
      `"${text}" is ambiguous; write ${text.replace(",", "")} or ${text.replace(",", ".")}`,
    );
  }
  if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) return text.replaceAll(",", "");
  if (/^[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(text)) return text.replaceAll(".", "").replace(",", ".");
  return /^\d*,\d+$/.test(text) ? text.replace(",", ".") : text;
}

/** The shortest exact decimal for `units`. */
export function formatAmount(units: bigint, decimals: number): string {
  if (units < 0n) return `-${formatAmount(-units, decimals)}`;
  const digits = units.toString().padStart(decimals + 1, "0");
  const whole = digits.slice(0, digits.length - decimals);
  const fraction = digits.slice(digits.length - decimals).replace(/0+$/, "");
  return fraction ? `${whole}.${fraction}` : whole;
}

export function parseUsd(input: string | number): bigint {
  return parseAmount(input, USD_DECIMALS);
}

/** `$1,200.50`, `$0.0005`: at least cents, and every digit that is not a trailing zero. */
export function formatUsd(usd: bigint): string {
  if (usd < 0n) return `-${formatUsd(-usd)}`;
  const [whole = "0", fraction = ""] = formatAmount(usd, USD_DECIMALS).split(".");
  return `$${BigInt(whole).toLocaleString("en-US")}.${fraction.padEnd(2, "0")}`;
}

/** The dollar value of an amount of a dollar-pegged token. */
export function toUsd(units: bigint, decimals: number): bigint {
  return units * 10n ** BigInt(USD_DECIMALS - decimals);
}

/** The token amount worth exactly `usd`. Throws when the token cannot express it. */
export function fromUsd(usd: bigint, decimals: number): bigint {
  return parseAmount(formatAmount(usd, USD_DECIMALS), decimals);
}

/** The JSON number that `…Usd` fields are answered with. For output only: nothing computes with it. */
export function usdToJson(usd: bigint): number {
  return Number(formatAmount(usd, USD_DECIMALS));
}
