import { statSync } from "node:fs";
import { z } from "zod";
import type { NetworkConfig, TokenConfig } from "@/lib/core/config/config";
import { usdText } from "@/lib/core/config/production";
import { readJsonFile } from "@/lib/core/config/read-file";
import type { Log } from "@/lib/core/log";
import { parseUsd } from "@/lib/protocol/money";
import { ONE_DOLLAR } from "@/lib/protocol/swaps/pricing";

/** Dollars for one whole token, in units of 10^-18. A solver neither quotes nor fills a token that has no price. */
export type PriceSource = (network: NetworkConfig, token: TokenConfig) => Promise<bigint | undefined>;

const FRESH_FOR_MS = 5 * 60_000;

/** A dollar for each dollar token, and the configured rate for any other. */
export const fixedRates: PriceSource = async (network, token) => {
  if (network.tokens.includes(token)) return ONE_DOLLAR;
  const rate = network.floatingTokens.find((floating) => floating === token)?.usdPrice;
  return rate ? parseUsd(rate) : undefined;
};

/** Prices by symbol, from a JSON file that the operator keeps fresh. Once it is stale or unreadable nothing has a price. */
export function pricesInFile(path: string, log: Log): PriceSource {
  let warned = false;
  return async (network, token) => {
    try {
      const prices = readJsonFile(path, z.record(z.string(), usdText));
      if (Date.now() - statSync(path).mtimeMs > FRESH_FOR_MS)
        throw new Error(`${path} has not changed for five minutes.`);
      warned = false;
      const price = prices[token.symbol];
      return price ? parseUsd(price) : network.tokens.includes(token) ? ONE_DOLLAR : undefined;
    } catch (err) {
      if (!warned) log.warn({ err }, "the solver has no prices, and takes no swaps");
      warned = true;
      return undefined;
    }
  };
}
