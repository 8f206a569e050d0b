import type { Address } from "viem";
import type { NetworkConfig } from "@/lib/core/config/config";

/** `contracts.confidentialToken`, then every other contract whose name has "ConfidentialToken" in it. */
export function confidentialTokensOf({ contracts }: NetworkConfig): Address[] {
  const others = Object.entries(contracts).filter(([name]) => /confidentialToken/i.test(name));
  return [...new Set([contracts.confidentialToken ?? [], others.map(([, address]) => address)].flat())];
}
