import { readUnits, tokenAmount, type Asset } from "@/components/wallet/assets";
import { MAX_AMOUNT } from "@/lib/protocol/confidential/seal";

/** Why typed text cannot be spent, if it cannot. `held` is `undefined` while the balance is not known. */
export function spendError(text: string, asset: Asset, held: bigint | undefined): string | undefined {
  const { units = 0n, error } = readUnits(text, asset);
  if (held !== undefined && units > held) return `You have ${tokenAmount(held, asset.token)}`;
  return units > MAX_AMOUNT ? "That is too large an amount" : error;
}
