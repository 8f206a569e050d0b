import { and, eq } from "drizzle-orm";
import type { TokenConfig } from "@/lib/core/config/config";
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

export async function findWallet({ db }: Core, keyId: string, { family }: Rail): Promise<Wallet> {
  const [wallet] = await db
    .select()
    .from(meteredWallets)
    .where(and(eq(meteredWallets.keyId, keyId), eq(meteredWallets.family, family)));
  if (!wallet) throw new Error(`${keyId} has no ${family} wallet.`);
  return wallet;
}

export function openWallet({ vault }: Core, { keyId, family, sealedSecret }: Wallet): Promise<string> {
  return vault.open(sealedSecret, `${keyId} ${family}`);
}

/** Counts what a wallet has signed away, against its balance. */
export function walletCounter(rail: Rail, token: TokenConfig, wallet: Wallet): string {
  return `wallet ${rail.network.id} ${token.address} ${wallet.address}`;
}
