import { createHash } from "node:crypto";
import type { Hex } from "viem";
import { isPlain, type MasterKey, parseWrapped } from "../config/master-keys";

export const KEY_ID_LENGTH = 12;

export function keyBytes(key: Hex): Buffer {
  return Buffer.from(key.slice(2), "hex");
}

/** A public name for a master key, the same whether or not a KMS wraps it. */
export function keyId(key: MasterKey): string {
  if (!isPlain(key)) return parseWrapped(key).id;
  return createHash("sha256")
    .update("meterlock key id")
    .update(keyBytes(key))
    .digest("hex")
    .slice(0, KEY_ID_LENGTH);
}
