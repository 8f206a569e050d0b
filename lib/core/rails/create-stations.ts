import type { Config } from "../config/config";
import type { Ground, Station } from "./station";

/** One for each configured network outside the EVM. */
export function createStations(_config: Config, _shared: Omit<Ground, "network">): Station[] {
  return [];
}
