import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { biteEpochsOf, biteKeyName, type Roster } from "../roster";
import { readKeyFile } from "./folder";

/** The epochs of the `bite` keys in a member's folder whose ceremonies have ended. */
function heldEpochs(folder: string): number[] {
  return readdirSync(folder)
    .flatMap((name) => {
      const match = /^bite(?:-([1-9]\d*))?\.json$/.exec(name);
      return match ? Number(match[1] ?? 1) : [];
    })
    .filter((epoch) => readKeyFile(folder, biteKeyName(epoch)).active);
}

/** Why the roster's `biteEpochs` cannot be followed, if so: it would make a new key for an epoch that has been retired. */
export function refuseRetiredEpoch(folder: string, roster: Roster): string | undefined {
  const [held, listed] = [heldEpochs(folder), biteEpochsOf(roster)];
  const newest = Math.max(...held);
  if (newest <= Math.max(...listed) || listed.every((epoch) => held.includes(epoch))) return undefined;
  return `This member holds the bite key of epoch ${newest}. The roster must list it in biteEpochs.`;
}

/** Erases the shares of the epochs before the roster's first, and names them. Until that key is there it erases none. */
export function eraseRetiredKeys(folder: string, roster: Roster): number[] | undefined {
  const [held, [current]] = [heldEpochs(folder), biteEpochsOf(roster)];
  if (!held.includes(current)) return undefined;
  const retired = held.filter((epoch) => epoch < current);
  for (const epoch of retired) rmSync(join(folder, `${biteKeyName(epoch)}.json`));
  return retired;
}
