import type { Address, Hex } from "viem";
import type { StellarNetwork } from "@/lib/protocol/stellar/networks";
import type { KmsSettings, MasterKey } from "./master-keys";

export const TOKEN_SIGNATURES = ["eip3009", "eip2612"] as const;
export type TokenSignature = (typeof TOKEN_SIGNATURES)[number];

/** Whose rules a chain follows for fees, gas limits and block numbers. */
export const FAMILIES = ["ethereum", "arbitrum", "polygon", "skale"] as const;
export type Family = (typeof FAMILIES)[number];

/** A token that the operator accepts. Only tokens listed here are ever paid or counted. */
export type Token = {
  symbol: string;
  /** What an x402 offer calls it: a contract or a mint. */
  address: string;
  decimals: number;
  /** How a payment in it can be signed on an EVM network. Permits also need the network's `permitCollector`. */
  signatures: TokenSignature[];
  /** Its balances cannot be read, so only settling shows whether a payment is funded. */
  confidential?: true;
};

export type TokenConfig = Token & {
  address: Address;
  /** The token's EIP-712 domain. */
  domain: { name: string; version: string };
};

/** A token that is not a dollar. `usdPrice` is a fixed rate, for a solver that has no other source of prices. */
export type FloatingToken = TokenConfig & { usdPrice?: string };

/** A network of any family of chains. */
export type Network<Listed extends Token = Token, Floating extends Token = Listed> = {
  /** CAIP-2, such as `eip155:84532`. */
  id: string;
  /** The x402 v1 name, such as `base-sepolia`. */
  name: string;
  label: string;
  /** EVM networks only. */
  chainId?: number;
  local: boolean;
  /** May hold a provider's key, so it is never logged or answered. */
  rpcUrl: string;
  /** Asked in this order while `rpcUrl` fails. */
  fallbackRpcUrls?: string[];
  publicRpcUrl: string | null;
  blockTimeMs: number;
  /** Blocks that must follow a block before its logs are believed. */
  confirmations: number;
  /** Each is counted as a dollar. Prices are charged in the first, unless the seller names another. */
  tokens: [Listed, ...Listed[]];
  floatingTokens: Floating[];
  /** A dollar too, but only for sellers who ask for it: nothing is swapped, bridged or held in it. */
  confidentialToken?: Listed;
  contracts: Record<string, string>;
};

/** An EVM network. */
export type NetworkConfig = Omit<Network<TokenConfig, FloatingToken>, "contracts"> & {
  chainId: number;
  /** Ethereum's, if left out. */
  family?: Family;
  /** It takes transactions encrypted to its committee, and opens them only once their order is fixed. */
  bite?: boolean;
  contracts: Record<string, Address>;
};

export type StellarNetworkConfig = Network & {
  known: StellarNetwork;
  /** The most that one payment may cost the fee account, in stroops. */
  maxFee: number;
  /** How many accounts may be opened to send from, beside the fee account. Each sends once a ledger. */
  channels: number;
};

/** `null` is no limit. */
export type Guards = {
  /** Gas in a UTC day on each network: for each sponsor that has no budget of its own, and for all of those together. */
  gasBudget: number | null;
  sharedGasBudget: number | null;
  /** Dollars, in units of 10^-18. */
  minPayment: bigint;
  logDays: number | null;
};

export type SolanaFeePayer = {
  /** An Ed25519 seed. */
  feePayerKey: Hex;
  /** Token accounts that it opens in a UTC day on each network. `null` is no limit. */
  accountsPerDay: number | null;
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
  masterKeys: MasterKey[];
  /** Ids of master keys that are gone for good. Their secrets do not stop a start. */
  lostMasterKeys: string[];
  kms: KmsSettings;
  relayerKey: Hex;
  /** More accounts, which share the sending of payments that any account may send. */
  spareRelayerKeys: Hex[];
  networks: NetworkConfig[];
  solana: (SolanaFeePayer & { networks: Network[] }) | null;
  /** `key` is the fee account's Ed25519 seed. */
  stellar: { key: Hex; networks: StellarNetworkConfig[] } | null;
  /** The committee's roster. Without one there are no swaps, timelock or randomness. */
  rosterFile: string | null;
  /** The folder with the shielded pools' circuit and keys: `spend.wasm`, `spend.zkey` and `verification_key.json`. */
  shieldedKeys: string | null;
  bridge: {
    feeBps: number;
    /** How long a bridged payment waits for a solver before it is refunded. */
    waitMs: number;
  };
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
  /** How long requests under way may go on after SIGTERM. */
  drainMs: number;
  guards: Guards;
  /** Where Prometheus can ask, if anywhere. */
  metrics: { port: number; host: string } | null;
  logLevel: string;
  /** Present in the local mode only. */
  local: { demoKey: Hex; solverKey: Hex; demoApiUrl: string } | null;
};

/** Those whose balances can be read. */
export function allTokens<Listed extends Token>({
  tokens,
  floatingTokens,
}: Pick<Network<Listed>, "tokens" | "floatingTokens">): Listed[] {
  return [...tokens, ...floatingTokens];
}

/** The tokens that a seller can be paid dollars in. */
export function dollarTokens<Listed extends Token>({
  tokens,
  confidentialToken,
}: Pick<Network<Listed>, "tokens" | "confidentialToken">): Listed[] {
  return confidentialToken ? [...tokens, confidentialToken] : tokens;
}

export function configuredTokens(network: NetworkConfig): TokenConfig[] {
  return [...dollarTokens(network), ...network.floatingTokens];
}

/** Two entries for one chain would share a cursor, and each would skip the other's logs. */
export function repeatedNetwork(networks: NetworkConfig[]): string | undefined {
  const again = networks.find(({ chainId, name }, i) =>
    networks.slice(0, i).some((earlier) => earlier.chainId === chainId || earlier.name === name),
  );
  return again && `${again.name} has the chainId or the name of an earlier network in METERLOCK_CONFIG.`;
}
