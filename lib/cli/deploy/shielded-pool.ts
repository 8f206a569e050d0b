import { type Address, keccak256, stringToHex } from "viem";
import { requireSoundPool } from "@/lib/cli/shielded/check-pool";
import { keyText, readCeremonyKey } from "@/lib/cli/shielded/key-folder";
import { poseidonCode } from "@/lib/cli/shielded/poseidon";
import { readGetter } from "@/lib/core/chain/check-token";
import { ConfigError } from "@/lib/core/config/config-error";
import type { VerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { requireMadeWith } from "./parts";
import { create, sendStep } from "./send-step";
import { addressAt, entriesOf, report, shortKey, type Site } from "./site";

/** The router's own cap. */
const MAX_FEE_BPS = 500;
const POOL_STEP = "ShieldedPool of ";

export type ShieldedOrder = { keysFolder: string | undefined; key: VerifyingKey; feeBps: number | undefined };

export function readShieldedOrder(keysFolder: string | undefined, fee: string | undefined): ShieldedOrder {
  if (fee !== undefined && (!/^\d{1,3}$/.test(fee) || Number(fee) > MAX_FEE_BPS))
    throw new ConfigError(`--fee-bps takes a whole number from 0 to ${MAX_FEE_BPS}.`);
  return {
    keysFolder,
    key: readCeremonyKey(keysFolder),
    feeBps: fee === undefined ? undefined : Number(fee),
  };
}

/** Adds a pool of the network's first token, and its router. The relayer curates it. */
export async function addShielded(site: Site, owner: Address, order: ShieldedOrder): Promise<void> {
  const { contracts, rpc, network } = site;
  const { keysFolder, key, feeBps } = order;
  const pool = (contracts.shieldedPool ??= await createPool(site, owner, key));
  const step = `PayoutRouter for ${pool} and ${owner}`;
  const router = (contracts.payoutRouter ??= await create(
    site,
    step,
    "PayoutRouter",
    pool,
    owner,
    feeBps ?? 0,
  ));
  await requireSoundPool(rpc, { ...network, contracts }, keysFolder);

  const charged = Number(await readGetter(rpc, router, "feeBps()"));
  if (feeBps !== undefined && charged !== feeBps)
    throw new ConfigError(
      `The payoutRouter on ${network.name} is there already, with a fee of ${charged} basis points. Leave out --fee-bps, and have its owner call setFee.`,
    );
  report(site, `redemptions through the router pay a fee of ${charged} basis points`);
}

async function createPool(site: Site, owner: Address, key: VerifyingKey): Promise<Address> {
  const [{ address: token }] = site.network.tokens;
  const keyName = shortKey(keccak256(stringToHex(keyText(key))));
  const step = `${POOL_STEP}${token} for ${site.relayer}, ${owner} and ${keyName}`;
  if (entriesOf(site).some((entry) => entry.step.startsWith(POOL_STEP) && entry.outcome === "done"))
    requireMadeWith(site, "ShieldedPool", POOL_STEP, step);

  const hashers: Address[] = [];
  for (const name of ["PoseidonT3", "PoseidonT4"] as const)
    hashers.push(addressAt(await sendStep(site, name, { data: poseidonCode(name) })));
  const verifier = await create(site, `Groth16Verifier for ${keyName}`, "Groth16Verifier", key);
  return create(site, step, "ShieldedPool", token, verifier, ...hashers, owner, site.relayer);
}
