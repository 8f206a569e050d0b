import type { Address } from "viem";

/** A dollar token. `name` and `version` are its EIP-712 domain. */
export type Token = { address: string; decimals: number; name: string; version: string };

/** `name` is what x402 v1 calls it. */
export type Network = { id: string; name?: string; usdc?: Token };

const KNOWN: [chainId: number, name: string, usdc: Address, domainName: string][] = [
  [1, "ethereum", "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48", "USD Coin"],
  [137, "polygon", "0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359", "USD Coin"],
  [8453, "base", "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913", "USD Coin"],
  [42161, "arbitrum", "0xaf88d065e77c8cC2239327C5EDb3A432268e5831", "USD Coin"],
  [43113, "avalanche-fuji", "0x5425890298aed601595a70AB815c96711a31Bc65", "USD Coin"],
  [43114, "avalanche", "0xB97EF9Ef8734C71904D8002F8b6Bc66Dd9c48a6E", "USD Coin"],
  [80002, "polygon-amoy", "0x41E94Eb019C0762f9Bfcf9Fb1E58725BfB0e7582", "USDC"],
  [84532, "base-sepolia", "0x036CbD53842c5426634e7929541eC2318f3dCF7e", "USDC"],
  [421614, "arbitrum-sepolia", "0x75faf114eafb1BDbe2F0316DF893fd58CE46AA4d", "USD Coin"],
];

export const NETWORKS: Required<Network>[] = KNOWN.map(([chainId, name, address, domainName]) => ({
  id: `eip155:${chainId}`,
  name,
  usdc: { address, decimals: 6, name: domainName, version: "2" },
}));

/** By name, or any EVM chain by its CAIP-2 id. */
export function findNetwork(given: string): Network | undefined {
  const known = NETWORKS.find(({ id, name }) => given === id || given === name);
  return known ?? (/^eip155:[1-9]\d{0,14}$/.test(given) ? { id: given } : undefined);
}
