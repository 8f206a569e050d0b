import type { NetworkConfig, Token } from "../config/config";
import type { Core } from "../core";
import { invalidRequest } from "../http/errors";
import type { Rail } from "./rail";

/** By CAIP-2 id or x402 v1 name, in any letter case. */
export function findRail({ rails }: Core, network: string): Rail | undefined {
  const wanted = network.trim().toLowerCase();
  return rails.find((rail) => rail.network.id.toLowerCase() === wanted || rail.network.name === wanted);
}

export function describeNetworks({ rails }: Core): string {
  return rails.map(({ network }) => `${network.name} (${network.id})`).join(", ");
}

export function requireRail(core: Core, network: string, path = "network"): Rail {
  const rail = findRail(core, network);
  if (rail) return rail;
  const message = `${JSON.stringify(network)} is not a network of this instance; use ${describeNetworks(core)}`;
  throw invalidRequest({ path, message });
}

/** As `findToken`, and also the confidential token, in which a price can be asked and nothing else done. */
export function findPriceToken(rail: Rail, asset: string): Token | undefined {
  const { confidentialToken } = rail.network;
  return confidentialToken?.address.toLowerCase() === asset.toLowerCase()
    ? confidentialToken
    : rail.findToken(asset);
}

/** For what exists on EVM networks only. */
export function requireEvm({ config }: Core, { network }: Rail, path = "network"): NetworkConfig {
  const evm = config.networks.find((candidate) => candidate === network);
  if (evm) return evm;
  throw invalidRequest({ path, message: `this works on EVM networks only, and ${network.name} is not one` });
}
