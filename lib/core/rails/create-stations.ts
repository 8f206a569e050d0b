import type { Config } from "../config/config";
import { createSolanaStation } from "./solana/station";
import type { Ground, Station } from "./station";
import { createStellarStation } from "./stellar/station";

/** One for each configured network outside the EVM. */
export function createStations({ solana, stellar }: Config, shared: Omit<Ground, "network">): Station[] {
  return [
    ...(solana?.networks.map((network) => createSolanaStation({ ...shared, network }, solana)) ?? []),
    ...(stellar?.networks.map((network) => createStellarStation({ ...shared, network }, stellar.key)) ?? []),
  ];
}
