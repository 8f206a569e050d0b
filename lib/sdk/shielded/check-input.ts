import { type Address, isAddressEqual } from "viem";
import { InvalidAddressError, parseRecipient } from "@/lib/protocol/address";
import { formatAmount, InvalidAmountError, parseAmount } from "@/lib/protocol/money";
import type { PoolView } from "@/lib/protocol/shielded/api";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { MAX_NOTE_VALUE } from "@/lib/protocol/shielded/field";
import type { Amount } from "./types";

export function showAmount(amount: bigint, { token }: PoolView): string {
  return `${formatAmount(amount, token.decimals)} ${token.symbol}`;
}

/** In base units, and enough for the gateway to relay. */
export function readAmount({ amount, amountUsd }: Partial<Amount>, view: PoolView): bigint {
  if ((amount === undefined) === (amountUsd === undefined))
    throw new ShieldedError("invalid_amount", "Give either amountUsd, or amount in base units.");
  const units = amount ?? unitsOf(String(amountUsd), view);
  if (typeof units !== "bigint" || units <= 0n || units > MAX_NOTE_VALUE)
    throw new ShieldedError("invalid_amount", "The amount must be above 0 and below 2^128 base units.");
  if (units < BigInt(view.minimum))
    throw new ShieldedError(
      "invalid_amount",
      `${showAmount(units, view)} is less than this gateway relays: ${showAmount(BigInt(view.minimum), view)}.`,
    );
  return units;
}

export function unitsOf(usd: string | number, { token }: PoolView): bigint {
  try {
    return parseAmount(usd, token.decimals);
  } catch (error) {
    throw error instanceof InvalidAmountError ? new ShieldedError("invalid_amount", error.message) : error;
  }
}

/** `contracts` would keep whatever they are sent. */
export function readRecipient(to: string, contracts: (Address | null)[]): Address {
  let address: Address;
  try {
    address = parseRecipient(String(to));
  } catch (error) {
    throw error instanceof InvalidAddressError
      ? new ShieldedError("invalid_recipient", `The recipient is refused: ${error.message}.`)
      : error;
  }
  if (contracts.some((contract) => contract && isAddressEqual(contract, address)))
    throw new ShieldedError(
      "invalid_recipient",
      `${address} is a contract that could never pass the funds on.`,
    );
  return address;
}

export function contractsOf({ pool, router, token }: PoolView): (Address | null)[] {
  return [pool, router, token.address];
}
