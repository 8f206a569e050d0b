import type { Address } from "viem";
import type { TokenSignature } from "@/lib/core/config/config";

export type TokenView = {
  symbol: string;
  address: Address;
  decimals: number;
  /** How a payment in it can be signed. */
  signatures: TokenSignature[];
};

export type NetworkView = {
  family: "evm";
  id: string;
  name: string;
  label: string;
  chainId: number;
  local: boolean;
  /** Present on a chain that takes encrypted transactions. */
  bite?: true;
  rpcUrl: string | null;
  /** Each is counted as a dollar. */
  tokens: TokenView[];
  /** These can be swapped and can pay, at a solver's price. Metered keys do not spend them. */
  floatingTokens: TokenView[];
  /** A dollar whose balances are encrypted. It pays only sellers who ask for it. */
  confidentialToken?: TokenView;
  contracts: Record<string, Address>;
};

export type InstanceView = { origin: string; local: boolean; spendingStopped: boolean };

export type OtherTokenView = Omit<TokenView, "address"> & { address: string };

/** A Solana or Stellar network. `extra` is what an offer in its first token carries. */
export type OtherNetworkView = Pick<NetworkView, "id" | "name" | "label" | "local" | "rpcUrl"> & {
  family: "solana" | "stellar";
  tokens: OtherTokenView[];
  floatingTokens: OtherTokenView[];
  confidentialToken?: never;
  contracts: Record<string, string>;
  extra: Record<string, unknown>;
};

export type AnyNetworkView = NetworkView | OtherNetworkView;
