import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Hex, toHex } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import type { Config } from "./config";
import { ConfigError } from "./config-error";
import type { Variables } from "./environment";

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

/** Throws if another role's key, from the variable `name`, is also one of the gateway's. */
export function refuseGatewayKey(
  role: string,
  name: string,
  key: Hex,
  source: Variables,
  local?: Config,
): void {
  const jobs = {
    "the relayer's key": [local?.relayerKey, ...givenAs(source, "METERLOCK_RELAYER_KEY")],
    "a master key": [...(local?.masterKeys ?? []), ...givenAs(source, "METERLOCK_MASTER_KEY")],
  };
  for (const [job, texts] of Object.entries(jobs)) {
    if (texts.join().toLowerCase().includes(key.toLowerCase()))
      throw new ConfigError(`${name} is ${job}. Give the ${role} one of its own.`);
  }
}

function givenAs(source: Variables, name: string): (string | undefined)[] {
  try {
    return [source[name], readFileSync(source[`${name}_FILE`] ?? "", "utf8")];
  } catch {
    // A role that shares the gateway's settings is rightly kept from its key files.
    return [source[name]];
  }
}
