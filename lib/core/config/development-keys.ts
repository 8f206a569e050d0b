import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Hex, toHex } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import { ConfigError } from "./config-error";

/** Anvil's and Hardhat's accounts, which bots empty on every public chain. */
const TEST_MNEMONIC = `${"test ".repeat(11)}junk`;
const TEST_ACCOUNTS = 20;

/** 32 random bytes have fewer different values than this less than once in 10^14. */
const MIN_DIFFERENT_BYTES = 16;

/** Throws for a key that others know or can guess, that the local mode keeps in the clear, or that has two jobs. */
export function refuseDevelopmentKeys(dataDir: string, keysByVariable: Record<string, Hex[]>): void {
  const parent = mnemonicToAccount(TEST_MNEMONIC, { path: "m/44'/60'/0'/0" }).getHdKey();
  const published = Array.from({ length: TEST_ACCOUNTS }, (_, i) =>
    toHex(parent.deriveChild(i).privateKey ?? ""),
  );
  const secretsFile = join(dataDir, "secrets.json");
  const local = existsSync(secretsFile) ? readFileSync(secretsFile, "utf8").toLowerCase() : "";
  const seen = new Set<string>();
  for (const [name, keys] of Object.entries(keysByVariable)) {
    for (const key of keys.map((given) => given.toLowerCase() as Hex)) {
      const faults: [boolean, string][] = [
        [published.includes(key), "is a test account's key, which everyone knows"],
        [new Set(key.slice(2).match(/../g)).size < MIN_DIFFERENT_BYTES, "is a pattern and not random"],
        [local.includes(key), `is the local mode's, from ${secretsFile}`],
        [seen.has(key), "is given twice"],
      ];
      const fault = faults.find(([applies]) => applies)?.[1];
      if (fault)
        throw new ConfigError(
          `${name} has a key that ${fault}. Make one with: echo 0x$(openssl rand -hex 32)`,
        );
      seen.add(key);
    }
  }
}
