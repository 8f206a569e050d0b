import { type Address, isAddress, isAddressEqual, zeroAddress } from "viem";
import { MAX_AMOUNT } from "@/lib/protocol/confidential/seal";
import { ConfidentialTokenError } from "./errors";

/** The message leaves the amount out, as it may be logged. */
export function requireAmount(amount: bigint): void {
  if (typeof amount === "bigint" && amount > 0n && amount <= MAX_AMOUNT) return;
  throw new ConfidentialTokenError(
    "invalid_amount",
    "amount must be a bigint of base units, from 1 to 2^128 - 1.",
  );
}

export function requireRecipient(token: Address, to: Address): void {
  if (!isAddress(to))
    throw new ConfidentialTokenError(
      "invalid_recipient",
      "to must be an address, in lower case or with a right checksum.",
    );
  if (to === zeroAddress || isAddressEqual(to, token))
    throw new ConfidentialTokenError("invalid_recipient", `What is sent to ${to} would be lost.`);
}
