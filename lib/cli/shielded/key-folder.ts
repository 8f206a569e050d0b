import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { ConfigError } from "@/lib/core/config/config-error";
import { readJsonFile } from "@/lib/core/config/read-file";
import {
  hasContributions,
  isDevelopmentKey,
  parseVerifyingKey,
  type VerifyingKey,
} from "@/lib/protocol/shielded/verifying-key";
import { verifyingKeyIn } from "./proving-key";

export const KEY_FILES = ["spend.wasm", "spend.zkey", "verification_key.json"] as const;

/** A folder's verifying key. Throws unless the files that provers will be given are there, and go with it. */
export function readKeyFolder(folder: string): VerifyingKey {
  const [circuit, proving, verifying] = KEY_FILES;
  const key = readVerifyingKey(join(folder, verifying));
  const inner = verifyingKeyIn(readBytes(join(folder, proving)));
  if (!inner) throw new ConfigError(`${join(folder, proving)} is cut short, or is not a proving key.`);
  if (!isSameKey(inner, key))
    throw new ConfigError(`In ${folder}, ${verifying} is not the key of ${proving}. Export it again.`);
  if (readBytes(join(folder, circuit)).toString("latin1", 0, 4) !== "\0asm")
    throw new ConfigError(`${join(folder, circuit)} is not WebAssembly.`);
  return key;
}

/** The key in METERLOCK_SHIELDED_KEYS, if it is fit for real money. */
export function readCeremonyKey(folder: string | null | undefined): VerifyingKey {
  if (!folder)
    throw new ConfigError(
      `A shielded pool needs METERLOCK_SHIELDED_KEYS: a folder with a ceremony's ${KEY_FILES.join(", ")}.`,
    );
  const key = readKeyFolder(folder);
  refuseForgeableKey(key, `METERLOCK_SHIELDED_KEYS (${folder})`);
  return key;
}

export function refuseForgeableKey(key: VerifyingKey, holder: string): void {
  const fault = isDevelopmentKey(key)
    ? "a development key, whose maker could forge proofs"
    : !hasContributions(key) && "a key that lacks a contribution in one phase, so anyone could forge proofs";
  if (fault)
    throw new ConfigError(`${holder} has ${fault} and empty the pool. Production needs a ceremony's keys.`);
}

export function isSameKey(one: VerifyingKey, other: VerifyingKey): boolean {
  return keyText(one) === keyText(other);
}

export function keyText({ alpha, beta, gamma, delta, ic }: VerifyingKey): string {
  return String([alpha, beta, gamma, delta, ic]);
}

function readVerifyingKey(path: string): VerifyingKey {
  const json = readJsonFile(path, z.unknown());
  try {
    return parseVerifyingKey(json);
  } catch (error) {
    throw new ConfigError(`${path}: ${(error as Error).message}`);
  }
}

function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new ConfigError(`${path} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}
