import { and, desc, eq, inArray, or } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { hashCredential } from "@/lib/core/vault/credential";
import { usdToJson } from "@/lib/protocol/money";
import { readTotals } from "./budget";
import { statusOf, toLimitsView } from "./limits";
import { keyBudget } from "./spender";
import { type MeteredKey, meteredKeys, meteredWallets } from "./tables";
import type { MeteredKeyView } from "./views";

export async function findKey(db: Db, account: string, idOrSecret: string): Promise<MeteredKey> {
  const named = or(eq(meteredKeys.id, idOrSecret), eq(meteredKeys.secretHash, hashCredential(idOrSecret)));
  const [key] = await db
    .select()
    .from(meteredKeys)
    .where(and(eq(meteredKeys.account, account), named));
  if (!key) throw notFound("metered key");
  return key;
}

export async function listKeys(core: Core, account: string, page: PageQuery): Promise<Page<MeteredKeyView>> {
  const keys = await core.db
    .select()
    .from(meteredKeys)
    .where(and(eq(meteredKeys.account, account), beforeCursor(meteredKeys.id, page)))
    .orderBy(desc(meteredKeys.id))
    .limit(page.limit + 1);
  return toPage(keys.map(await keyViewer(core, keys)), page);
}

export async function toKeyView(core: Core, key: MeteredKey): Promise<MeteredKeyView> {
  return (await keyViewer(core, [key]))(key);
}

async function keyViewer(
  { db, rails }: Core,
  keys: MeteredKey[],
): Promise<(key: MeteredKey) => MeteredKeyView> {
  const totalsOf = await readTotals(db, keys.map(keyBudget));
  const wallets = await db
    .select()
    .from(meteredWallets)
    .where(
      inArray(
        meteredWallets.keyId,
        keys.map(({ id }) => id),
      ),
    );
  const networks = rails.filter((rail) => rail.family === "evm").map((rail) => rail.network.name);
  return (key) => ({
    id: key.id,
    label: key.label,
    hint: key.hint,
    status: statusOf(key),
    wallets: {
      evm: {
        address: wallets.find(({ keyId, family }) => keyId === key.id && family === "evm")?.address ?? "",
        networks,
      },
    },
    ...toLimitsView(key),
    ...totalsOf(keyBudget(key)),
    lowBalanceUsd: key.lowBalance === null ? null : usdToJson(key.lowBalance),
    exportedAt: key.exportedAt?.toISOString() ?? null,
    createdAt: key.createdAt.toISOString(),
    lastUsedAt: key.lastUsedAt?.toISOString() ?? null,
  });
}
