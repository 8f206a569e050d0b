import { SOLANA_NETWORKS } from "@/lib/protocol/solana/networks";
import { STELLAR_DECIMALS, STELLAR_NETWORKS } from "@/lib/protocol/stellar/networks";

/** `name` is what x402 v1 calls it. */
export type OtherNetwork = { id: string; name: string; usdc: { address: string; decimals: number } };

/** The networks outside the EVM that are known without a gateway. */
export const OTHER_NETWORKS: OtherNetwork[] = [
  ...SOLANA_NETWORKS.map(({ id, name, usdc }) => ({ id, name, usdc: { address: usdc, decimals: 6 } })),
  ...STELLAR_NETWORKS.map(({ id, name, usdc }) => ({
    id,
    name,
    usdc: { address: usdc.contract, decimals: STELLAR_DECIMALS },
  })),
];
