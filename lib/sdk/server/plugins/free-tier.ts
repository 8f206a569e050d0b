import {
  type FreeTierLimits,
  freeTierPlugin,
  RESET_PERIODS,
  type ResetPeriod,
  type TakeFreeCall,
} from "@/lib/protocol/gate/free-tier";
import type { IdentityChecks } from "@/lib/protocol/gate/identify-buyer";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { httpUrl, InvalidOptionsError, wholeNumber } from "../errors";
import { callGateway, type Gateway } from "../send-json";
import { countInMemory, type UsageData } from "./free-calls";

export type FreeTierOptions = IdentityChecks & {
  perBuyerLimit: number;
  /** In UTC. `none` by default. */
  resetPeriod?: ResetPeriod;
  /** For all buyers together, in a period. */
  globalCap?: number;
  /** By default only buyers who could be made up are capped, at four times `perBuyerLimit`. */
  perIpLimit?: number;
  /** Such as `/search`, `/users/:id` or `/docs/*`. Every path by default. */
  paths?: string[];
  /** With this and `gateway`, calls are counted there, for all of the seller's servers. */
  serviceKey?: string;
  gateway?: string;
  /** Tells tiers apart at the gateway. `default` by default. */
  name?: string;
  /** How many buyers are counted in memory, in a period. 100,000 by default. */
  maxBuyers?: number;
};

export type FreeTier = Plugin & {
  mode: "memory" | "gateway";
  /** `null` when the gateway counts. */
  getUsageData: () => UsageData | null;
};

type Used = { free: false } | { free: true; remaining: number; total: number; period: string };

/** Serves each buyer's first calls for nothing. Routes that are given the same plugin share its allowance. */
export function freeTier(options: FreeTierOptions): FreeTier {
  const limits = readLimits(options);
  const { serviceKey, name = "default", jwtKey, walletSignature } = options;
  const checks = { jwtKey, walletSignature };
  if (serviceKey) {
    const take = countAtGateway(
      { url: httpUrl("freeTier.gateway", options.gateway), serviceKey },
      name,
      limits,
    );
    return { ...freeTierPlugin(take, checks), mode: "gateway", getUsageData: () => null };
  }
  const { take, usage } = countInMemory(
    limits,
    wholeNumber("freeTier.maxBuyers", options.maxBuyers ?? 100_000),
  );
  return { ...freeTierPlugin(take, checks), mode: "memory", getUsageData: usage };
}

/** Every path is asked about, since the dashboard can change which ones are free. */
function countAtGateway(gateway: Gateway, name: string, limits: FreeTierLimits): TakeFreeCall {
  return async (buyer, path) => {
    const used = await callGateway<Used>(gateway, "/v1/free-tiers/use", { name, limits, buyer, path });
    if (!used.free) return undefined;
    const { remaining, total, period } = used;
    return {
      remaining,
      total,
      giveBack: () => callGateway(gateway, "/v1/free-tiers/give-back", { name, buyer, period }),
    };
  };
}

function readLimits({
  perBuyerLimit,
  resetPeriod = "none",
  globalCap,
  perIpLimit,
  paths,
}: FreeTierOptions): FreeTierLimits {
  if (!RESET_PERIODS.includes(resetPeriod))
    throw new InvalidOptionsError(`freeTier.resetPeriod: use ${RESET_PERIODS.join(", ")}`);
  if (paths !== undefined && !(Array.isArray(paths) && paths.every((path) => /^(\/|\*$)/.test(path))))
    throw new InvalidOptionsError('freeTier.paths: expected a list such as ["/search", "/docs/*"]');
  return {
    perBuyerLimit: wholeNumber("freeTier.perBuyerLimit", perBuyerLimit, 0),
    resetPeriod,
    globalCap: globalCap === undefined ? null : wholeNumber("freeTier.globalCap", globalCap, 0),
    perIpLimit: perIpLimit === undefined ? null : wholeNumber("freeTier.perIpLimit", perIpLimit, 0),
    paths: paths ?? null,
  };
}
