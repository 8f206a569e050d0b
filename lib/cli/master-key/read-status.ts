import { isPlain, parseWrapped } from "@/lib/core/config/master-keys";
import type { Core } from "@/lib/core/core";
import { readKeyHolders } from "@/lib/core/vault/key-holders";
import { countSecrets } from "@/lib/core/vault/sealed-column";
import { SEALED_COLUMNS } from "./sealed-columns";

const STATES = {
  seals: "it seals new secrets",
  needed: "keep it",
  unused: "it can be dropped",
  missing: "it is needed, and not in METERLOCK_MASTER_KEY",
  lost: "it is lost",
};

export type KeyStatus = {
  id: string;
  /** The KMS key that wraps it. */
  kmsKey: string | null;
  secrets: number;
  /** Running processes that seal with it, and that have it at all. */
  sealing: number;
  holding: number;
  state: keyof typeof STATES;
};

export type Status = { processes: number; keys: KeyStatus[] };

/** Asks no KMS: a wrapped key's line names its id. */
export async function readStatus({ db, vault: { keyIds }, config }: Core): Promise<Status> {
  // In this order, whatever a process sealed before it stopped is counted.
  const holders = await readKeyHolders(db);
  const counts = await countSecrets(db, SEALED_COLUMNS);
  const ids = new Set([...keyIds, ...counts.keys(), ...holders.map(({ seals }) => seals)]);
  const keys = [...ids].map((id): KeyStatus => {
    const given = config.masterKeys[keyIds.indexOf(id)];
    const secrets = counts.get(id) ?? 0;
    const sealing = holders.filter(({ seals }) => seals === id).length;
    const ifGiven = id === keyIds[0] ? "seals" : secrets + sealing > 0 ? "needed" : "unused";
    return {
      id,
      kmsKey: given && !isPlain(given) ? parseWrapped(given).kmsKey.name : null,
      secrets,
      sealing,
      holding: holders.filter(({ opens }) => opens.includes(id)).length,
      state: given ? ifGiven : config.lostMasterKeys.includes(id) ? "lost" : "missing",
    };
  });
  return { processes: holders.length, keys };
}

export function describeStatus({ processes, keys }: Status): string[] {
  return [
    `Running processes: ${processes}`,
    ...keys.map(
      ({ id, kmsKey, secrets, sealing, holding, state }) =>
        `${id}  secrets: ${secrets}, processes that have it: ${holding}, that seal with it: ${sealing}; ${STATES[state]}${kmsKey ? ` (${kmsKey})` : ""}`,
    ),
  ];
}
