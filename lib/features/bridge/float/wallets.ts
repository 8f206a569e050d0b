import { eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import type { Rail } from "@/lib/core/rails/rail";
import { floatAddresses } from "@/lib/features/facilitator/float-addresses";
import type { Asset } from "@/lib/features/swaps/asset";
import type { RailFamily } from "@/lib/protocol/rail-family";
import { type FloatWallet, floatWallets } from "../tables";

/** The families that the float's fault tests run on. */
const FAMILIES: RailFamily[] = ["evm", "solana"];

/** A network that the float takes payments on. `bridge` is its wallet there. */
export type FloatNetwork = { rail: Rail; bridge: string; byFloat: true };

/** One token that the float holds, in the wallet at `address`. */
export type FloatAsset = Asset & { address: string };

/** Makes each family's wallet once, on an instance with two families to go between. One that exists stays in use. */
export async function loadFloat(core: Core): Promise<void> {
  const rails = core.rails.filter(({ family }) => FAMILIES.includes(family));
  const families = new Map(rails.map((rail) => [rail.family, rail]));
  const stored = await core.db.select().from(floatWallets);
  for (const [family, rail] of families.size > 1 ? families : []) {
    if (stored.some((wallet) => wallet.family === family)) continue;
    const { address, secret } = rail.createWallet();
    const sealedSecret = await core.vault.seal(secret, `float ${family}`);
    await core.db.insert(floatWallets).values({ family, address, sealedSecret }).onConflictDoNothing();
  }
  for (const { family, address } of await core.db.select().from(floatWallets))
    for (const rail of rails) if (rail.family === family) floatAddresses(core).set(rail, address);
}

export function floatNetworks(core: Core): FloatNetwork[] {
  return [...floatAddresses(core)]
    .map(([rail, bridge]): FloatNetwork => ({ rail, bridge, byFloat: true }))
    .toSorted((a, b) => core.rails.indexOf(a.rail) - core.rails.indexOf(b.rail));
}

/** The networks from which the float pays a seller on `target`. */
export function floatSources(core: Core, target: Rail): FloatNetwork[] {
  if (!floatAddresses(core).has(target)) return [];
  return floatNetworks(core).filter(({ rail }) => rail.family !== target.family);
}

/** Dollar tokens only, and none that pays by permit, since permits could be sent only one at a time. */
export function assetsOn({ rail, bridge: address }: FloatNetwork): FloatAsset[] {
  return rail.network.tokens.flatMap((token) => {
    const extra = rail.offerExtra(token);
    return extra && !extra.signatureType ? { rail, token, address } : [];
  });
}

export function floatAssets(core: Core): FloatAsset[] {
  return floatNetworks(core).flatMap(assetsOn);
}

export function findFloatAsset(core: Core, network: string, asset: string): FloatAsset | undefined {
  return floatAssets(core).find(({ rail, token }) => rail.network.id === network && token.address === asset);
}

export async function openFloat(core: Core, { family }: Rail): Promise<string> {
  const [wallet] = await core.background.db
    .select()
    .from(floatWallets)
    .where(eq(floatWallets.family, family));
  if (!wallet) throw new Error(`The float has no ${family} wallet.`);
  return open(core, wallet);
}

/** Opens every wallet, for the audit to search for. */
export async function floatSecrets(core: Core, db: Db): Promise<string[]> {
  return Promise.all((await db.select().from(floatWallets)).map((wallet) => open(core, wallet)));
}

function open({ vault }: Core, { family, sealedSecret }: FloatWallet): Promise<string> {
  return vault.open(sealedSecret, `float ${family}`);
}
