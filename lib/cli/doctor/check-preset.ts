import { allTokens, type NetworkConfig } from "@/lib/core/config/config";
import { PRESETS } from "@/lib/core/config/presets";
import { caution, type Finding } from "./finding";

/** Where an entry for a chain that has a preset departs from it. Nothing on the chain would show these. */
export function checkPreset(network: NetworkConfig): Finding[] {
  const preset = PRESETS.find(({ chainId }) => chainId === network.chainId);
  if (!preset || network.local) return [];
  const [usdc] = preset.tokens;
  const namesake = allTokens(network).find(
    ({ symbol, address }) => symbol === usdc.symbol && address !== usdc.address,
  );
  const doubts = [
    namesake && `${usdc.symbol} on ${preset.label} is ${usdc.address}, not ${namesake.address}.`,
    network.confirmations < preset.confirmations &&
      `It waits for ${network.confirmations} confirmations, and the preset for ${preset.confirmations}.`,
    network.family !== preset.family && `${preset.label} is of the ${preset.family} family.`,
    network.name !== preset.name && `x402 v1 clients know this chain as ${preset.name}.`,
  ];
  return [caution(`${network.name} preset`, doubts, `agrees with ${preset.label}'s`)];
}
