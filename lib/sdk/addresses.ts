import { getAddress, isAddress } from "viem";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";
import { isSolanaAddress, parseSolanaRecipient } from "@/lib/protocol/solana/networks";
import { findStellarNetwork, parseStellarRecipient, STELLAR_PUBNET } from "@/lib/protocol/stellar/networks";
import { decodeStrKey } from "@/lib/protocol/stellar/strkey";

export const ADDRESS_KINDS: Record<RailFamily, string> = {
  evm: "an EVM address",
  solana: "a Solana address",
  stellar: "a Stellar address",
};

/** The address in its usual spelling, or nothing if it is not one of this family. */
export function readAddress(family: RailFamily, value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  if (family === "evm") return isAddress(value, { strict: false }) ? getAddress(value) : undefined;
  const fits =
    family === "solana" ? isSolanaAddress(value) : (decodeStrKey("G", value) ?? decodeStrKey("C", value));
  return fits ? value : undefined;
}

/** An address on Solana or Stellar that money is sent to. Throws `InvalidAddressError`. */
export function parseOtherRecipient(network: string, text: string): string {
  return familyOf(network) === "solana"
    ? parseSolanaRecipient(text)
    : parseStellarRecipient(findStellarNetwork(network) ?? STELLAR_PUBNET, text);
}
