import { eq } from "drizzle-orm";
import { isStale, NOW } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { ApiError } from "@/lib/core/http/errors";
import { bearerToken, header } from "@/lib/core/http/message";
import type { Guard } from "@/lib/core/http/route";
import { hashCredential, isCredential } from "@/lib/core/vault/credential";
import { hostAllowed } from "@/lib/protocol/host-pattern";
import type { Budget } from "./budget";
import { statusOf } from "./limits";
import { type MeteredKey, meteredKeys } from "./tables";

/** Someone who pays from a metered key's wallet. */
export type Spender = {
  key: MeteredKey;
  /** All of these apply. The first is the spender's own. */
  budgets: [Budget, ...Budget[]];
  /** The most that the caller lets this one call cost. */
  callMaximum?: bigint;
  /** Authenticates again, because a seller can take long to name its price. Throws if the key has been revoked since. */
  refresh: (db: Db) => Promise<Spender>;
};

export function keyBudget(key: MeteredKey): Budget {
  return { id: key.id, owner: "key", limits: key };
}

export function invalidKey(cause: string): ApiError {
  return new ApiError(401, "invalid_key", cause);
}

/** Keys are read on every request, never cached, so a revocation holds on all replicas at once. */
export const meteredKey: Guard<Spender> = {
  access: "spender",
  authenticate: async ({ db }, { headers }) => {
    const bearer = bearerToken(headers) ?? "";
    const secret = header(headers, "x-api-key") ?? (isCredential("meteredKey", bearer) ? bearer : undefined);
    if (!secret) throw invalidKey("Send a metered key in X-API-Key. POST /metered/register makes one.");
    const spender = await loadSpender(db, hashCredential(secret));
    await touchKey(db, spender.key);
    return spender;
  },
};

async function loadSpender(db: Db, secretHash: string): Promise<Spender> {
  const [key] = await db.select().from(meteredKeys).where(eq(meteredKeys.secretHash, secretHash));
  if (!key) throw invalidKey("This key is not known. Check it for a copying mistake.");
  const status = statusOf(key);
  if (status === "revoked" || status === "expired") throw invalidKey(`This key is ${status}.`);
  return { key, budgets: [keyBudget(key)], refresh: (tx) => loadSpender(tx, secretHash) };
}

export async function touchKey(db: Db, key: MeteredKey): Promise<void> {
  if (isStale(key.lastUsedAt))
    await db.update(meteredKeys).set({ lastUsedAt: NOW }).where(eq(meteredKeys.id, key.id));
}

export function checkMayCall({ budgets }: Spender, url: URL): void {
  for (const { owner, limits, pausedByAdmin } of budgets) {
    if (pausedByAdmin)
      throw new ApiError(
        403,
        "key_paused",
        `An admin has paused this ${owner}. Only an admin can resume it.`,
      );
    if (limits.paused)
      throw new ApiError(403, "key_paused", `This ${owner} is paused. Its owner can resume it.`);
    if (limits.allowedHosts && !hostAllowed(limits.allowedHosts, url)) {
      throw new ApiError(
        400,
        "forbidden_target",
        `${url.host} is not among the ${owner}'s allowed hosts (allowedHosts).`,
      );
    }
  }
}
