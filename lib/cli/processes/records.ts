import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { identityOf, isRunning, pidOf } from "@/lib/cli/bootstrap/process-identity.mjs";

export function recordProcess(dataDir: string, name: string, pid: number): void {
  mkdirSync(join(dataDir, "run"), { recursive: true });
  writeFileSync(join(dataDir, "run", name), identityOf(pid) ?? "");
}

export function forgetProcess(dataDir: string, name: string): void {
  rmSync(join(dataDir, "run", name), { force: true });
}

/** The id of a recorded child, if that very process still runs. */
export function recordedPid(dataDir: string, name: string): number | null {
  const path = join(dataDir, "run", name);
  const identity = existsSync(path) ? readFileSync(path, "utf8") : "";
  return identity && isRunning(identity) ? pidOf(identity) : null;
}

/** Ends the children that a killed supervisor left behind. The caller holds the data folder's lock. */
export async function clearOrphans(dataDir: string): Promise<string[]> {
  const names = existsSync(join(dataDir, "run")) ? readdirSync(join(dataDir, "run")) : [];
  const cleared: string[] = [];
  for (const name of names) {
    const pid = recordedPid(dataDir, name);
    if (pid) {
      killIfAlive(pid);
      while (recordedPid(dataDir, name)) await sleep(20);
      cleared.push(name);
    }
    forgetProcess(dataDir, name);
  }
  return cleared;
}

export function killIfAlive(pid: number): void {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}
