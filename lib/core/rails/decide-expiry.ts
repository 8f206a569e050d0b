import type { AuthorizationId, Rail, Use } from "./rail";

export type OpenAuthorization = AuthorizationId & { validBefore: bigint; checkedBlock: number };

/**
 * The last word on an authorization whose time is up: `expired`, or its use. `undefined` while it is undecided.
 * A node can leave a log out without saying so, so the token's own state is asked before any money is freed.
 */
export async function decideExpiry(
  rail: Rail,
  authorization: OpenAuthorization,
  { number, timestamp }: { number: number; timestamp: number },
): Promise<Use | "expired" | undefined> {
  if (authorization.validBefore > timestamp) return undefined;
  if (await rail.outlives?.(authorization, number)) return undefined;
  const use = await rail.findUse(authorization, authorization.checkedBlock, number);
  if (use === "unconfirmed") return undefined;
  return use === "unused" ? "expired" : use;
}
