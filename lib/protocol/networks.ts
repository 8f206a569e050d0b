import type { Address } from "viem";

/** It has 6 decimals, and its EIP-712 domain is `domainName`, version 2. */
export type Usdc = {
  address: Address;
  domainName?: string;
  /** Issued by a bridge, and not by Circle. */
  bridged?: true;
  /** The domain is as third parties report it, since no x402 package has it. */
  hearsay?: true;
};

/** `name` is what x402 v1 calls it, where v1 knows it. */
export type KnownNetwork = { chainId: number; name: string; usdc?: Usdc };

const SKALE = "Bridged USDC (SKALE Bridge)";
const [bridged, hearsay] = [true, true] as const;

// docs/networks.md gives the source of each address and domain.
const ROWS: [chainId: number, name: string, usdc?: Address, domainName?: string, more?: Partial<Usdc>][] = [
  [1, "ethereum", "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48", "USD Coin"],
  [10, "optimism", "0x0b2C639c533813f4Aa9D7837CAf62653d097Ff85", "USD Coin", { hearsay }],
  [137, "polygon", "0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359", "USD Coin"],
  [1328, "sei-testnet", "0x4fCF1784B31630811181f670Aea7A7bEF803eaED"],
  [1329, "sei", "0xe15fC38F6D8c56aF07bbCBe3BAf5708A2Bf42392"],
  [1514, "story"],
  [2741, "abstract"],
  [3338, "peaq"],
  [4689, "iotex"],
  [8453, "base", "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913", "USD Coin"],
  [11124, "abstract-testnet"],
  [41923, "educhain"],
  [42161, "arbitrum", "0xaf88d065e77c8cC2239327C5EDb3A432268e5831", "USD Coin"],
  [43113, "avalanche-fuji", "0x5425890298aed601595a70AB815c96711a31Bc65", "USD Coin"],
  [43114, "avalanche", "0xB97EF9Ef8734C71904D8002F8b6Bc66Dd9c48a6E", "USD Coin"],
  [80002, "polygon-amoy", "0x41E94Eb019C0762f9Bfcf9Fb1E58725BfB0e7582", "USDC"],
  [84532, "base-sepolia", "0x036CbD53842c5426634e7929541eC2318f3dCF7e", "USDC"],
  [421614, "arbitrum-sepolia", "0x75faf114eafb1BDbe2F0316DF893fd58CE46AA4d", "USD Coin"],
  [11155111, "sepolia", "0x1c7D4B196Cb0C7B01d743Fbc6116a902379C7238", "USDC", { hearsay }],
  [11155420, "optimism-sepolia", "0x5fd84259d66Cd46123540766Be93DFE6D43130D7", "USDC", { hearsay }],
  [324705682, "skale-base-sepolia", "0x2e08028E3C4c2356572E096d8EF835cD5C6030bD", SKALE, { bridged }],
  [1187947933, "skale-base", "0x85889c8c714505E0c94b30fcfcF64fE3Ac8FCb20", SKALE, { bridged, hearsay }],
];

export const KNOWN_NETWORKS: KnownNetwork[] = ROWS.map(([chainId, name, address, domainName, more]) => ({
  chainId,
  name,
  usdc: address && { address, domainName, ...more },
}));
