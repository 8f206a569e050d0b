import { resolve } from "node:path";
import { ensureIdentity } from "@/lib/core/committee/member/folder";
import { startMember } from "@/lib/core/committee/member/member";
import { createLog } from "@/lib/core/log";

/** Prints the identity to put in the roster, making it first if the folder has none. */
export function initMember(folder: string): void {
  process.stdout.write(`${ensureIdentity(resolve(folder))}\n`);
}

/** Runs one committee member until SIGTERM or SIGINT. */
export async function runMember(folder: string): Promise<void> {
  const stopRequested = new Promise((stop) => process.on("SIGTERM", stop).on("SIGINT", stop));
  const member = await startMember(resolve(folder), createLog(process.env.METERLOCK_LOG_LEVEL || "info"));
  await stopRequested;
  await member.stop();
}
