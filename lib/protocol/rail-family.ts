export const RAIL_FAMILIES = ["evm", "solana", "stellar"] as const;

/** Networks of one family share their addresses, and so a wallet. */
export type RailFamily = (typeof RAIL_FAMILIES)[number];

/** By a network's CAIP-2 id or its x402 v1 name. */
export function familyOf(network: string): RailFamily {
  const name = network.trim().toLowerCase();
  return RAIL_FAMILIES.find((family) => name.startsWith(family)) ?? "evm";
}
