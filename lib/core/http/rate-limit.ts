import { type RateLimiterAbstract, RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { oncePer } from "../async/memoize";
import type { Core } from "../core";
import { ApiError } from "./errors";

const WINDOW_SECONDS = 10;
const STRICT_SHARE = 50;

const limiters = oncePer(({ config }: Core) => {
  const points = config.requestsPerSecond * WINDOW_SECONDS;
  return {
    normal: new RateLimiterMemory({ points, duration: WINDOW_SECONDS }),
    strict: new RateLimiterMemory({ points: Math.ceil(points / STRICT_SHARE), duration: WINDOW_SECONDS }),
  };
});

/** Counts one request from a client address. Each process counts on its own. */
export function limitRequest(core: Core, clientIp: string, tier: "normal" | "strict"): Promise<void> {
  return consume(limiters(core)[tier], clientIp, "Too many requests from this address.");
}

export async function consume(limiter: RateLimiterAbstract, key: string, cause: string): Promise<void> {
  try {
    await limiter.consume(key);
  } catch (refusal) {
    if (!(refusal instanceof RateLimiterRes)) throw refusal;
    const seconds = String(Math.max(1, Math.ceil(refusal.msBeforeNext / 1000)));
    throw new ApiError(429, "rate_limited", `${cause} Try again in ${seconds} s.`, {
      headers: { "retry-after": seconds },
    });
  }
}
