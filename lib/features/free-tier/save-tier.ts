import { and, count, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { ApiError, invalidRequest } from "@/lib/core/http/errors";
import type { FreeTierLimits } from "@/lib/protocol/gate/free-tier";
import type { LimitsInput, Settings } from "./schemas";
import { type FreeTier, freeTiers } from "./tables";

const MAX_TIERS = 1000;

function toLimits({
  perBuyerLimit,
  resetPeriod = "none",
  globalCap = null,
  perIpLimit = null,
  paths = null,
}: LimitsInput): FreeTierLimits {
  return { perBuyerLimit, resetPeriod, globalCap, perIpLimit, paths };
}

async function sealJwtKey(
  { vault }: Core,
  apiId: string,
  jwtKey: Settings["jwtKey"],
): Promise<string | null | undefined> {
  return jwtKey && vault.seal(jwtKey, `${apiId} jwt`);
}

export async function openJwtKey(
  { vault }: Core,
  { apiId, sealedJwtKey }: FreeTier,
): Promise<string | undefined> {
  return sealedJwtKey ? vault.open(sealedJwtKey, `${apiId} jwt`) : undefined;
}

/** Replaces a hosted API's tier and keeps its counts. `null` removes both. */
export async function saveHostedTier(
  core: Core,
  tx: Db,
  { id: apiId, account }: { id: string; account: string },
  settings: Settings | null,
): Promise<void> {
  if (!settings) return void (await tx.delete(freeTiers).where(eq(freeTiers.apiId, apiId)));
  const set = {
    ...toLimits(settings),
    walletSignature: settings.walletSignature ?? false,
    sealedJwtKey: await sealJwtKey(core, apiId, settings.jwtKey),
  };
  await tx
    .insert(freeTiers)
    .values({ id: newId("tier"), account, apiId, ...set })
    .onConflictDoUpdate({ target: freeTiers.apiId, set });
}

export async function findNamedTier(
  { db }: Core,
  account: string,
  name: string,
): Promise<FreeTier | undefined> {
  const [tier] = await db
    .select()
    .from(freeTiers)
    .where(and(eq(freeTiers.account, account), eq(freeTiers.name, name)));
  return tier;
}

/** The tier that a seller's own server names, made at its first use. */
export async function declareTier(
  core: Core,
  account: string,
  name: string,
  input: LimitsInput,
): Promise<FreeTier> {
  const limits = toLimits(input);
  const set = { ...limits, declared: JSON.stringify(limits) };
  const known = await findNamedTier(core, account, name);
  if (known?.declared === set.declared) return known;
  const [tiers] = known
    ? []
    : await core.db.select({ count: count() }).from(freeTiers).where(eq(freeTiers.account, account));
  if (tiers && tiers.count >= MAX_TIERS)
    throw new ApiError(
      409,
      "too_many_tiers",
      `An account can have ${MAX_TIERS} free tiers. Delete one first.`,
    );
  const [tier] = await core.db
    .insert(freeTiers)
    .values({ id: newId("tier"), account, name, ...set })
    .onConflictDoUpdate({ target: [freeTiers.account, freeTiers.name], set })
    .returning();
  return tier as FreeTier;
}

export async function updateTier(
  core: Core,
  tier: FreeTier,
  { jwtKey, ...change }: Partial<Settings>,
): Promise<void> {
  if (!tier.apiId && (jwtKey || change.walletSignature)) {
    throw invalidRequest({
      path: jwtKey ? "jwtKey" : "walletSignature",
      message: "your own server identifies this tier's buyers, so set it there",
    });
  }
  const sealedJwtKey = await sealJwtKey(core, tier.apiId ?? "", jwtKey);
  await core.db
    .update(freeTiers)
    .set({ ...change, sealedJwtKey, account: tier.account })
    .where(eq(freeTiers.id, tier.id));
}

export async function deleteTier({ db }: Core, { id }: FreeTier): Promise<void> {
  await db.delete(freeTiers).where(eq(freeTiers.id, id));
}
