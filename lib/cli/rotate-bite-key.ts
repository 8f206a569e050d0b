import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fetchCertificate } from "@/lib/core/committee/find-group";
import { biteEpochsOf, biteKeyName, type Roster, readRoster } from "@/lib/core/committee/roster";
import { ConfigError } from "@/lib/core/config/config-error";
import { readEnvironment } from "@/lib/core/config/environment";
import { writePrivateJson } from "@/lib/core/config/write-file";

const KEY_WAIT_MS = 60_000;

/** Changes `biteEpochs` in a roster, the local mode's by default. Members and the chain read it again by themselves. */
export async function rotateBiteKey(step: "begin" | "finish", rosterFile?: string): Promise<void> {
  const path = rosterFile ?? join(readEnvironment(process.env).dataDir, "committee/roster.json");
  const roster = readRoster(path);
  const [current, begun] = biteEpochsOf(roster);
  const next = current + 1;

  if (step === "begin") {
    if (!begun) writePrivateJson(path, { ...roster, biteEpochs: [current, next] } satisfies Roster);
    await requireKey(roster, next, KEY_WAIT_MS);
    console.log(`Epochs ${current} and ${next} both open. "committee rotate finish" retires ${current}.`);
    return;
  }
  if (!begun) throw new ConfigError(`No rotation has begun: ${path} lists only epoch ${current}.`);
  await requireKey(roster, next, 0);
  writePrivateJson(path, { ...roster, biteEpochs: [next] } satisfies Roster);
  console.log(`The bite key is in epoch ${next}. Epoch ${current} is refused, and its shares are erased.`);
}

async function requireKey(roster: Roster, epoch: number, waitMs: number): Promise<void> {
  const deadline = Date.now() + waitMs;
  while (!(await fetchCertificate(roster, biteKeyName(epoch)))) {
    if (Date.now() >= deadline)
      throw new ConfigError(
        `The members have not made the key of epoch ${epoch} yet. All of them must run, with ${epoch} in their roster's biteEpochs. Then run this again.`,
      );
    await sleep(250);
  }
}
