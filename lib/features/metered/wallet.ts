import { inArray } from "drizzle-orm";
import type { Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import type { Rail } from "@/lib/core/rails/rail";
import { meteredWallets, type Wallet } from "./tables";

/** One new wallet for each family of chains, sealed and ready to store. */
export function createWallets({ rails, vault }: Core, keyId: string): Promise<Wallet[]> {
  const families = new Map(rails.map((rail) => [rail.family, rail]));
  return Promise.all(
    [...families].map(async ([family, rail]) => {
      const { address, secret } = rail.createWallet();
      return { keyId, family, address, sealedSecret: await vault.seal(secret, `${keyId} ${family}`) };
    }),
  );
}

/** A key that is older than one of the instance's families of chains gets that wallet here, once. */
export async function walletsOf(core: Core, keyIds: string[]): Promise<Wallet[]> {
  const read = (): Promise<Wallet[]> =>
    core.db.select().from(meteredWallets).where(inArray(meteredWallets.keyId, keyIds));
  const wallets = await read();
  const lacking = keyIds.filter((id) =>
    core.rails.some((rail) => !wallets.some(({ keyId, family }) => keyId === id && family === rail.family)),
  );
  if (lacking.length === 0) return wallets;
  const created = await Promise.all(lacking.toSorted().map((id) => createWallets(core, id)));
  await core.db.insert(meteredWallets).values(created.flat()).onConflictDoNothing();
  return read();
}

export async function findWallet(core: Core, keyId: string, rail: Rail): Promise<Wallet> {
  return walletOn(rail, await walletsOf(core, [keyId]));
}

/** Picks from the wallets of one key. */
export function walletOn({ family }: Rail, wallets: Wallet[]): Wallet {
  const wallet = wallets.find((one) => one.family === family);
  if (!wallet) throw new Error(`A key has no ${family} wallet.`);
  return wallet;
}

export function openWallet({ vault }: Core, { keyId, family, sealedSecret }: Wallet): Promise<string> {
  return vault.open(sealedSecret, `${keyId} ${family}`);
}

/** Counts what a wallet has signed away, against its balance. */
export function walletCounter(rail: Rail, token: Token, wallet: Wallet): string {
  return `wallet ${rail.network.id} ${token.address} ${wallet.address}`;
}
