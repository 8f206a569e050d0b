import { KNOWN_NETWORKS } from "@/lib/protocol/networks";
import { OTHER_NETWORKS } from "../other-networks";

/** A dollar token. `name` and `version` are its EIP-712 domain. */
export type Token = { address: string; decimals: number; name: string; version: string };

/** A token on Solana or Stellar has no domain. */
export type AnyToken = Pick<Token, "address" | "decimals"> & Partial<Token>;

/** `name` is what x402 v1 calls it. */
export type Network = { id: string; name?: string; usdc?: AnyToken };

/** Only Circle's own tokens, and only where the x402 packages vouch for the domain. */
export const NETWORKS: Required<Network>[] = KNOWN_NETWORKS.flatMap(({ chainId, name, usdc }) =>
  usdc?.domainName && !usdc.hearsay && !usdc.bridged
    ? {
        id: `eip155:${chainId}`,
        name,
        usdc: { address: usdc.address, decimals: 6, name: usdc.domainName, version: "2" },
      }
    : [],
);

export const ALL_NETWORKS: Required<Network>[] = [...NETWORKS, ...OTHER_NETWORKS];

/** By name, or any EVM chain by its CAIP-2 id. */
export function findNetwork(given: string): Network | undefined {
  const known = ALL_NETWORKS.find(({ id, name }) => given === id || given === name);
  return known ?? (/^eip155:[1-9]\d{0,14}$/.test(given) ? { id: given } : undefined);
}
