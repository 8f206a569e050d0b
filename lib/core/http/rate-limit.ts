import { RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { startLoop } from "../async/loop";
import { oncePer } from "../async/memoize";
import type { Core } from "../core";
import { ApiError } from "./errors";

type Tier = "normal" | "strict";

const WINDOW_SECONDS = 10;
const STRICT_SHARE = 50;
const SHARE_EVERY_MS = 250;
const ADDRESSES_PER_MESSAGE = 50;

/** Each replica counts in its own memory, and four times a second adds what the others have counted. */
export const rateLimits = oncePer(({ config, signals, loops, log }: Core) => {
  const points = config.requestsPerSecond * WINDOW_SECONDS;
  const tierOf = (
    tier: Tier,
    allowed: number,
  ): { limiter: RateLimiterMemory; untold: Map<string, number> } => {
    const limiter = new RateLimiterMemory({ points: allowed, duration: WINDOW_SECONDS });
    signals.hear(`requests ${tier}`, (text) => {
      for (const [address, count] of JSON.parse(text) as [string, number][])
        void limiter.penalty(address, count);
    });
    return { limiter, untold: new Map() };
  };
  const tiers = {
    normal: tierOf("normal", points),
    strict: tierOf("strict", Math.ceil(points / STRICT_SHARE)),
  };
  const share = async (): Promise<void> => {
    for (const [tier, { untold }] of Object.entries(tiers)) {
      const counts = [...untold];
      untold.clear();
      while (counts.length > 0)
        signals.tell(`requests ${tier}`, JSON.stringify(counts.splice(0, ADDRESSES_PER_MESSAGE)));
    }
  };
  loops.set("rate limits", startLoop(log, "rate limits", SHARE_EVERY_MS, share));
  return tiers;
});

/** Counts one request from a client address. */
export async function limitRequest(core: Core, clientIp: string, tier: Tier): Promise<void> {
  const { limiter, untold } = rateLimits(core)[tier];
  // A proxy may pass on anything as an address.
  const address = clientIp.slice(0, 45).replace(/[^\w.:]/g, "?");
  try {
    await limiter.consume(address);
    untold.set(address, (untold.get(address) ?? 0) + 1);
  } catch (refusal) {
    if (!(refusal instanceof RateLimiterRes)) throw refusal;
    const seconds = String(Math.max(1, Math.ceil(refusal.msBeforeNext / 1000)));
    throw new ApiError(
      429,
      "rate_limited",
      `Too many requests from this address. Try again in ${seconds} s.`,
      { headers: { "retry-after": seconds } },
    );
  }
}
