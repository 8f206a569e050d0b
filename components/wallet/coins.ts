import type { NetworkView } from "@/lib/features/instance/views";
import { formatAmount, InvalidAmountError, parseAmount } from "@/lib/protocol/money";
import { toChain } from "./wagmi-config";

const DECIMALS = 18;

/** The name of the network's own coin, which pays for gas. */
export function coinSymbol(network: NetworkView): string {
  return toChain(network).nativeCurrency.symbol;
}

export function coins(wei: bigint, network: NetworkView): string {
  return `${formatAmount(wei, DECIMALS)} ${coinSymbol(network)}`;
}

export function parseCoins(text: string): bigint {
  // `parseAmount` drops a dollar sign, and $5 must not become 5 ETH.
  if (text.includes("$")) throw new InvalidAmountError("This is in the network’s own coin, not in dollars");
  if (text.trim() === "") throw new InvalidAmountError("Enter an amount, such as 0.01");
  return parseAmount(text, DECIMALS);
}

/** Why typed text is not an amount of coins, or what `check` has against the amount. */
export function coinsError(text: string, check?: (wei: bigint) => string | undefined): string | undefined {
  try {
    const wei = parseCoins(text);
    return check?.(wei);
  } catch (error) {
    if (error instanceof InvalidAmountError) return error.message;
    throw error;
  }
}

export function zeroError(wei: bigint): string | undefined {
  return wei === 0n ? "Enter more than 0" : undefined;
}
