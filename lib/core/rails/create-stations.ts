import type { Config } from "../config/config";
import { createSolanaStation } from "./solana/station";
import type { Ground, Station } from "./station";

/** One for each configured network outside the EVM. */
export function createStations({ solana }: Config, shared: Omit<Ground, "network">): Station[] {
  return solana?.networks.map((network) => createSolanaStation({ ...shared, network }, solana)) ?? [];
}
