import { and, count, eq, gt, isNull, or } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { createCredential } from "@/lib/core/vault/credential";
import { findKey } from "./find-key";
import { type KeySettings, statusOf, toLimitColumns } from "./limits";
import { type MeteredKey, meteredKeys, meteredWallets } from "./tables";
import { createWallets } from "./wallet";

const MAX_LIVE_KEYS = 5;

export type NewKey = { key: MeteredKey; apiKey: string };

export async function registerKey(
  core: Core,
  account: string,
  input: KeySettings,
  maxLive = MAX_LIVE_KEYS,
): Promise<NewKey> {
  const id = newId("key");
  const { secret, hash, hint } = createCredential("meteredKey");
  const wallets = await createWallets(core, id);
  return transact(core.db, async (tx) => {
    await requireRoom(tx, account, maxLive);
    await tx.insert(meteredKeys).values({
      id,
      account,
      label: input.label ?? "",
      secretHash: hash,
      hint,
      lowBalance: input.lowBalanceUsd,
      ...toLimitColumns(input),
    });
    await tx.insert(meteredWallets).values(wallets);
    return { key: await findKey(tx, account, id), apiKey: secret };
  });
}

export function updateKey(
  core: Core,
  account: string,
  idOrSecret: string,
  input: KeySettings,
): Promise<MeteredKey> {
  return transact(core.db, async (tx) => {
    const key = await findKey(tx, account, idOrSecret);
    if (key.revokedAt) throw keyRevoked();
    if (statusOf(key) === "expired" && input.expiresAt !== undefined)
      await requireRoom(tx, account, MAX_LIVE_KEYS);
    await tx
      .update(meteredKeys)
      .set({ label: input.label ?? key.label, lowBalance: input.lowBalanceUsd, ...toLimitColumns(input) })
      .where(eq(meteredKeys.id, key.id));
    return findKey(tx, account, key.id);
  });
}

/** Replaces the secret at once. The wallet, the limits, what was spent and the agents all stay. */
export async function rotateKey({ db }: Core, account: string, idOrSecret: string): Promise<NewKey> {
  const { id } = await findKey(db, account, idOrSecret);
  const { secret, hash, hint } = createCredential("meteredKey");
  const [key] = await db
    .update(meteredKeys)
    .set({ secretHash: hash, hint })
    .where(and(eq(meteredKeys.id, id), isNull(meteredKeys.revokedAt)))
    .returning();
  if (!key) throw keyRevoked();
  return { key, apiKey: secret };
}

/** The wallet stays, so its funds can still be withdrawn. */
export async function revokeKey({ db }: Core, account: string, idOrSecret: string): Promise<MeteredKey> {
  const { id } = await findKey(db, account, idOrSecret);
  await db
    .update(meteredKeys)
    .set({ revokedAt: NOW })
    .where(and(eq(meteredKeys.id, id), isNull(meteredKeys.revokedAt)));
  return findKey(db, account, id);
}

function keyRevoked(): ApiError {
  return new ApiError(409, "key_revoked", "This key is revoked. Its funds can still be withdrawn.");
}

async function requireRoom(tx: Db, account: string, maxLive: number): Promise<void> {
  await lock(tx, `keys ${account}`);
  const [live] = await tx
    .select({ keys: count() })
    .from(meteredKeys)
    .where(
      and(
        eq(meteredKeys.account, account),
        isNull(meteredKeys.revokedAt),
        or(isNull(meteredKeys.expiresAt), gt(meteredKeys.expiresAt, NOW)),
      ),
    );
  if ((live?.keys ?? 0) >= maxLive) {
    throw new ApiError(409, "too_many_keys", `An account can have ${maxLive} live keys. Revoke one first.`);
  }
}
