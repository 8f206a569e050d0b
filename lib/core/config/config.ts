import type { Address, Hex } from "viem";

/** A dollar-pegged token that the operator accepts. Only tokens listed here are ever paid or counted. */
export type TokenConfig = {
  symbol: string;
  address: Address;
  decimals: number;
  /** The token's EIP-712 domain. */
  domain: { name: string; version: string };
};

export type NetworkConfig = {
  /** CAIP-2, such as `eip155:84532`. */
  id: string;
  /** The x402 v1 name, such as `base-sepolia`. */
  name: string;
  label: string;
  chainId: number;
  local: boolean;
  /** May hold a provider's key, so it is never logged or answered. */
  rpcUrl: string;
  publicRpcUrl: string | null;
  blockTimeMs: number;
  /** Blocks that must follow a block before its logs are believed. */
  confirmations: number;
  /** The first token is the one that prices are charged in. */
  tokens: [TokenConfig, ...TokenConfig[]];
  contracts: Record<string, Address>;
};

export type Config = {
  port: number;
  /** The interface to listen on. */
  host: string;
  /** The public origin, without a trailing slash. */
  origin: string;
  databaseUrl: string;
  admins: Address[];
  /** The first seals new secrets; the others still open older ones. */
  masterKeys: Hex[];
  relayerKey: Hex;
  networks: NetworkConfig[];
  /** The committee's roster. Without one there is no timelock or randomness. */
  rosterFile: string | null;
  egress: {
    /** Non-public ranges, in CIDR form, that users' URLs may reach. */
    allowedRanges: string[];
    /** Ports closed on those ranges all the same. */
    closedPorts: number[];
  };
  /** Addresses, in CIDR form, whose `X-Forwarded-For` is believed. */
  trustedProxies: string[];
  /** For each client address, averaged over ten seconds. */
  requestsPerSecond: number;
  /** How long a request waits for the chain before it answers that the outcome is not known yet. */
  settleWaitMs: number;
  logLevel: string;
  /** Present in the local mode only. */
  local: { demoKey: Hex; demoApiUrl: string } | null;
};
