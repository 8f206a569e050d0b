import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { tryLock } from "@/lib/cli/bootstrap/lock.mjs";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import { clearOrphans } from "@/lib/cli/processes/records";

/** Makes the data folder this process's own until it exits. */
export async function claimDataFolder(dataDir: string): Promise<void> {
  const lock = lockFolder(dataDir);
  if ("heldBy" in lock) {
    throw new StartError(
      `Meterlock is already running on ${dataDir} (process ${lock.heldBy}). ` +
        "Stop it, or give a second one its own PORT and METERLOCK_DATA.",
    );
  }
  process.once("exit", lock.release);
  const orphans = await clearOrphans(dataDir);
  if (orphans.length > 0) console.error(`✓ Stop what the last run left behind (${orphans.join(", ")})`);
}

function lockFolder(dataDir: string): ReturnType<typeof tryLock> {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    return tryLock(join(dataDir, "lock"));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new StartError(`Cannot write to ${dataDir} (${code}). Set METERLOCK_DATA to a folder of your own.`);
  }
}
