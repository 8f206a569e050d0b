import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Hex } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { z } from "zod";
import { ConfigError } from "./config-error";
import { writePrivateJson } from "./write-file";

/** The keys of one local install, kept in `secrets.json` in the data folder. */
export type LocalSecrets = {
  version: 1;
  masterKey: Hex;
  relayerKey: Hex;
  demoKey: Hex;
  databasePassword: string;
};

export const key32 = z.custom<Hex>(
  (value) => typeof value === "string" && /^0x[0-9a-f]{64}$/i.test(value),
  "expected 0x and 64 hex digits",
);

const secretsFile = z.object({
  version: z.literal(1),
  masterKey: key32,
  relayerKey: key32,
  demoKey: key32,
  databasePassword: z.string(),
});

export function readLocalSecrets(dataDir: string): LocalSecrets {
  const path = join(dataDir, "secrets.json");
  if (!existsSync(path)) {
    throw new ConfigError(`${path} does not exist. Start Meterlock once, or set METERLOCK_CONFIG.`);
  }
  const text = readFileSync(path, "utf8");
  try {
    return secretsFile.parse(JSON.parse(text));
  } catch {
    throw new ConfigError(`${path} is damaged. Restore it: the stored wallets cannot be opened without it.`);
  }
}

/** Makes fresh keys on the first start, and never replaces existing ones. */
export function ensureLocalSecrets(dataDir: string): LocalSecrets {
  const path = join(dataDir, "secrets.json");
  if (!existsSync(path)) {
    const secrets: LocalSecrets = {
      version: 1,
      masterKey: `0x${randomBytes(32).toString("hex")}`,
      relayerKey: generatePrivateKey(),
      demoKey: generatePrivateKey(),
      databasePassword: randomBytes(24).toString("hex"),
    };
    writePrivateJson(path, secrets);
  }
  return readLocalSecrets(dataDir);
}
