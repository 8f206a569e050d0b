import { SEALED_COLUMNS } from "@/lib/cli/master-key/sealed-columns";
import type { Config } from "@/lib/core/config/config";
import { createCore } from "@/lib/core/core";
import { requireStoredKeys } from "@/lib/core/vault/take-up-keys";
import { attempt, type Finding } from "./finding";

/** Asks the KMS as a start would, so that a lost permission shows while the gateway still runs. */
export function checkMasterKeys(config: Config, hasDatabase: boolean): Promise<Finding> {
  return attempt("Master keys", async () => {
    const core = createCore({ ...config, logLevel: "silent" });
    try {
      await core.vault.unlock();
      if (hasDatabase) await requireStoredKeys(core, SEALED_COLUMNS);
      return core.vault.keyIds.join(", ");
    } finally {
      await core.close();
    }
  });
}
