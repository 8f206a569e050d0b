import { InvalidAddressError } from "@/lib/protocol/address";
import { parseRecipientOf } from "@/lib/protocol/any-address";
import type { RailFamily } from "@/lib/protocol/rail-family";

export const FAMILY_NAMES: Record<RailFamily, string> = { evm: "EVM", solana: "Solana", stellar: "Stellar" };

export function addressPlaceholder(family: RailFamily): string {
  return { evm: "0x…", solana: "Base58…", stellar: "G…" }[family];
}

/** Why money cannot be sent to typed text, if it cannot. */
export function recipientError(text: string, family: RailFamily = "evm"): string | undefined {
  try {
    parseRecipientOf(family, text);
    return undefined;
  } catch (error) {
    if (error instanceof InvalidAddressError)
      return error.message.replace(/^./, (first) => first.toUpperCase());
    throw error;
  }
}
