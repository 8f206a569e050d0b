import { createHmac } from "node:crypto";
import { Keypair } from "@stellar/stellar-sdk/minimal";
import { type Hex, hexToBytes } from "viem";
import { findStellarAsset, type StellarAsset } from "@/lib/protocol/stellar/networks";
import type { StellarNetworkConfig, Token } from "../../config/config";
import type { Ground } from "../station";
import type { Node } from "./node";

/** `fees` pays for everything. `lanes` are the accounts that transactions are sent from: it, then its channels. */
export type Keys = { fees: Keypair; lanes: () => Map<string, Keypair> };

export type Parts = Ground & { network: StellarNetworkConfig; node: Node; keys: Keys };

/** Channel keys follow from the fee account's, so every replica has the same ones and none is stored. */
export function deriveKeys(key: Hex, channels: number): Keys {
  const seed = Buffer.from(hexToBytes(key));
  const fees = Keypair.fromRawEd25519Seed(seed);
  const channel = (i: number): Keypair =>
    Keypair.fromRawEd25519Seed(createHmac("sha256", seed).update(`meterlock channel ${i}`).digest());
  let lanes: Map<string, Keypair> | undefined;
  return {
    fees,
    lanes: () =>
      (lanes ??= new Map(
        [fees, ...Array.from({ length: channels }, (_, i) => channel(i))].map((one) => [
          one.publicKey(),
          one,
        ]),
      )),
  };
}

export function assetOf({ known }: StellarNetworkConfig, { address }: Token): StellarAsset {
  const asset = findStellarAsset(known, address);
  if (!asset) throw new Error(`${address} is not an asset of ${known.id}.`);
  return asset;
}

/** A time by which `expirationLedger` will have closed, unless ledgers slow down by more than a quarter. */
export function timeAfter(
  { blockTimeMs }: StellarNetworkConfig,
  ledger: number,
  expirationLedger: number,
): bigint {
  return BigInt(Math.ceil((Date.now() + (expirationLedger - ledger + 1) * blockTimeMs * 1.25) / 1000));
}
