import type { Core } from "../core";
import { VaultError } from "./errors";
import { type Holding, holdKeys, type KeyHolder, readKeyHolders } from "./key-holders";
import { countSecrets, type SealedColumn } from "./sealed-column";

/** Unlocks a server's master keys, and throws unless they go with the database and with every process that runs on it. */
export async function takeUpKeys(core: Core, places: SealedColumn[]): Promise<Holding> {
  await core.vault.unlock();
  // In this order, whatever a process sealed before it stopped is counted.
  const running = await readKeyHolders(core.db);
  await requireStoredKeys(core, places);
  requireSharedKeys(core, running);
  // Of two processes that start together, at least one sees the other at this second look.
  const holding = await holdKeys(core.config.databaseUrl, core.vault.keyIds, core.log);
  try {
    requireSharedKeys(core, await readKeyHolders(core.db));
    return holding;
  } catch (error) {
    await holding.stop();
    throw error;
  }
}

/** Throws if the database has a secret that none of the master keys opens. */
export async function requireStoredKeys({ db, vault, config }: Core, places: SealedColumn[]): Promise<void> {
  const missing = [...(await countSecrets(db, places))].filter(
    ([id]) => !vault.keyIds.includes(id) && !config.lostMasterKeys.includes(id),
  );
  if (missing.length === 0) return;
  const needs = missing.map(([id, secrets]) => `${id} (${secrets} stored)`).join(" and ");
  throw new VaultError(
    config.local
      ? `The database's secrets need master key ${needs}, which is not the one in secrets.json. Restore the secrets.json that belongs to it.`
      : `The database's secrets need master key ${needs}, and METERLOCK_MASTER_KEY has only ${vault.keyIds.join(" and ")}. Add it to the list. If it is gone for good, name it in METERLOCK_LOST_MASTER_KEYS.`,
  );
}

function requireSharedKeys({ vault: { keyIds } }: Core, holders: KeyHolder[]): void {
  for (const { seals, opens } of holders) {
    if (!keyIds.includes(seals)) {
      throw new VaultError(
        `A running process seals with master key ${seals}, which this one lacks. Keep it in METERLOCK_MASTER_KEY until "meterlock master-key status" lets it go.`,
      );
    }
    if (!opens.includes(keyIds[0])) {
      throw new VaultError(
        `A running process lacks master key ${keyIds[0]}, and could not open what this one seals. First restart every process with that key last in METERLOCK_MASTER_KEY.`,
      );
    }
  }
}
