import type { Address } from "viem";

export type NetworkView = {
  id: string;
  name: string;
  label: string;
  chainId: number;
  local: boolean;
  rpcUrl: string | null;
  tokens: { symbol: string; address: Address; decimals: number }[];
  contracts: Record<string, Address>;
};

export type InstanceView = { origin: string; local: boolean; spendingStopped: boolean };
