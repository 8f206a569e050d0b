import { formatAmount, InvalidAmountError, parseUsd, USD_DECIMALS } from "@/lib/protocol/money";

/** Why typed text is not an amount, if it is not. */
export function amountError(text: string): string | undefined {
  if (text.trim() === "") return "Enter an amount, such as 0.01";
  try {
    parseUsd(text);
    return undefined;
  } catch (error) {
    if (error instanceof InvalidAmountError) return error.message;
    throw error;
  }
}

export function optionalAmountError(text: string): string | undefined {
  return text.trim() === "" ? undefined : amountError(text);
}

/** The exact decimal string that the API takes, and that an input starts from. */
export function toDecimal(amount: string | number): string {
  return formatAmount(parseUsd(amount), USD_DECIMALS);
}

export function toOptionalDecimal(text: string): string | null {
  return text.trim() === "" ? null : toDecimal(text);
}
