import { randomBytes } from "node:crypto";
import { type Hex, toHex } from "viem";
import { loadConfig } from "@/lib/core/config/load";
import { type MasterKey, parseKmsKey, readKmsSettings, readMasterKeys } from "@/lib/core/config/master-keys";
import { type Core, createCore } from "@/lib/core/core";
import { migrate } from "@/lib/core/db/migrate";
import { VaultError } from "@/lib/core/vault/errors";
import { readKeyHolders } from "@/lib/core/vault/key-holders";
import { unwrapKey, wrapKey } from "@/lib/core/vault/kms/wrap-key";
import { rewrapSecrets } from "@/lib/core/vault/rewrap";
import { describeStatus, readStatus } from "./read-status";
import { SEALED_COLUMNS } from "./sealed-columns";

const SHOWN_FAILURES = 20;

/** What these words after `master-key` ask for, if anything. It returns whether all is well. */
export function masterKeyCommand(
  [action, kmsKey, ...rest]: string[],
  { json }: { json: boolean },
): (() => Promise<boolean>) | undefined {
  if (rest.length > 0) return undefined;
  if (action === "new") return () => printKey(toHex(randomBytes(32)), kmsKey);
  if (action === "wrap" && kmsKey) return () => printKey(readMasterKeys(process.env)[0] as MasterKey, kmsKey);
  if (kmsKey !== undefined) return undefined;
  if (action === "status") return () => withCore((core) => status(core, json));
  if (action === "rotate") return () => withCore((core) => rotate(core, json));
  return undefined;
}

async function printKey(key: MasterKey, kmsKeyName: string | undefined): Promise<boolean> {
  if (kmsKeyName === undefined) return print([key]);
  const [kmsKey, settings] = [parseKmsKey(kmsKeyName), readKmsSettings(process.env)];
  const plain: Hex = await unwrapKey(key, settings);
  return print([await wrapKey(plain, kmsKey, settings)]);
}

async function withCore(work: (core: Core) => Promise<boolean>): Promise<boolean> {
  const config = loadConfig(process.env);
  await migrate(config.databaseUrl);
  const core = createCore({ ...config, logLevel: "silent" });
  return work(core).finally(core.close);
}

async function status(core: Core, json: boolean): Promise<boolean> {
  const found = await readStatus(core);
  print(json ? [JSON.stringify(found)] : describeStatus(found));
  return found.keys.every(({ state }) => state !== "missing");
}

async function rotate(core: Core, json: boolean): Promise<boolean> {
  const [first] = core.vault.keyIds;
  if ((await readKeyHolders(core.db)).some(({ opens }) => !opens.includes(first))) {
    throw new VaultError(
      `A running process lacks master key ${first}, so nothing was moved. First restart every process with it.`,
    );
  }
  const { moved, failures } = await rewrapSecrets(core.db, core.vault, SEALED_COLUMNS);
  const found = await readStatus(core);
  const done = found.keys.every(({ state }) => state !== "needed" && state !== "missing");
  const isBehind = found.keys.some(({ id, sealing }) => id !== first && sealing > 0);
  const remedy = isBehind
    ? `Restart every process with ${first} first, and run this again.`
    : "Another key is still needed.";
  print(
    json
      ? [JSON.stringify({ done, moved, failures, ...found })]
      : [
          `Secrets moved to ${first}: ${moved}`,
          ...failures.slice(0, SHOWN_FAILURES).map((failure) => `Not moved: ${failure}`),
          ...describeStatus(found),
          done
            ? "Done. Keep the old keys for as long as the backups that were made under them."
            : `Not done. ${remedy}`,
        ],
  );
  return done;
}

function print(lines: string[]): true {
  process.stdout.write(`${lines.join("\n")}\n`);
  return true;
}
