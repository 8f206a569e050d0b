import { and, desc, eq, or } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { hashCredential } from "@/lib/core/vault/credential";
import { usdToJson } from "@/lib/protocol/money";
import type { RailFamily } from "@/lib/protocol/rail-family";
import { readTotals } from "./budget";
import { statusOf, toLimitsView } from "./limits";
import { keyBudget } from "./spender";
import { type MeteredKey, meteredKeys, type Wallet } from "./tables";
import type { MeteredKeyView, OtherWalletView } from "./views";
import { walletsOf } from "./wallet";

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

function toWalletsView({ rails }: Core, wallets: Wallet[]): MeteredKeyView["wallets"] {
  const addressOf = (wanted: RailFamily): string =>
    wallets.find(({ family }) => family === wanted)?.address ?? "";
  const networksOf = (wanted: RailFamily): string[] =>
    rails.filter(({ family }) => family === wanted).map(({ network }) => network.name);
  const beyondEvm = (family: RailFamily): OtherWalletView | undefined => {
    const networks = networksOf(family);
    return networks[0] ? { address: addressOf(family), network: networks[0], networks } : undefined;
  };
  return {
    evm: { address: addressOf("evm"), networks: networksOf("evm") },
    solana: beyondEvm("solana"),
    stellar: beyondEvm("stellar"),
  };
}

async function keyViewer(core: Core, keys: MeteredKey[]): Promise<(key: MeteredKey) => MeteredKeyView> {
  const totalsOf = await readTotals(core.db, keys.map(keyBudget));
  const wallets = await walletsOf(
    core,
    keys.map(({ id }) => id),
  );
  return (key) => ({
    id: key.id,
    label: key.label,
    hint: key.hint,
    status: statusOf(key),
    wallets: toWalletsView(
      core,
      wallets.filter(({ keyId }) => keyId === key.id),
    ),
    ...toLimitsView(key),
    ...totalsOf(keyBudget(key)),
    lowBalanceUsd: key.lowBalance === null ? null : usdToJson(key.lowBalance),
    exportedAt: key.exportedAt?.toISOString() ?? null,
    createdAt: key.createdAt.toISOString(),
    lastUsedAt: key.lastUsedAt?.toISOString() ?? null,
  });
}
