import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../../log";
import { biteEpochsOf, keyNamesOf, MORE_PURPOSES, type Roster, readRoster } from "../roster";
import { eraseRetiredKeys, refuseRetiredEpoch } from "./bite-keys";
import { readKeyFile } from "./folder";
import { createKeyHolder, type KeyHolder } from "./key-holder";
import { planFor } from "./plan";
import type { Member } from "./routes";

/** For each ceremony under way, so that more keys do not mean more requests to the peers. */
const WAITING_MS = 60;
const STUCK_MS = 5000;
const REREAD_MS = 1000;

/**
 * Gives the member a holder for each of the roster's keys, and from `start` on runs their ceremonies. Of a roster
 * that changes meanwhile only `biteEpochs` is taken up, so a rotation needs no restart.
 */
export function holdKeys(
  member: Member,
  first: Roster,
  rosterFile: string,
  log: Log,
): { start: () => void; stop: () => Promise<void> } {
  const { folder, key, ceremonies } = member;
  const running = new Map<KeyHolder, { stopping: AbortController; ended: Promise<void> }>();
  const stopping = new AbortController();
  let roster = first;
  let following: Promise<void> | undefined;

  const chooseHolders = (): void => {
    const refusal = refuseRetiredEpoch(folder, roster);
    delete ceremonies.bite;
    if (refusal) log.error((ceremonies.bite = refusal));
    // A key that is held stays held, so that leaving it out of `moreKeys` cannot lose it in a hand-over.
    const held = MORE_PURPOSES.filter((purpose) => readKeyFile(folder, purpose).active?.share);
    member.holders = keyNamesOf({ ...roster, moreKeys: [...(roster.moreKeys ?? []), ...held] })
      .filter((name) => !(refusal && name.startsWith("bite")))
      .map((name) => planFor(roster, name))
      .filter(({ members, dealers }) => [...members, ...dealers].some((one) => one.identity === key.identity))
      .map(
        (plan) => member.holders.find((one) => one.plan.id === plan.id) ?? createKeyHolder(folder, key, plan),
      );
  };

  /** False while the key that follows the retired ones is not there, and they must stay. */
  const erase = (): boolean => {
    const erased = eraseRetiredKeys(folder, roster);
    for (const keyEpoch of erased ?? []) log.info({ keyEpoch }, "a bite key was erased");
    return erased !== undefined;
  };

  const keepOnly = async (holders: KeyHolder[]): Promise<void> => {
    const dropped = [...running].filter(([holder]) => !holders.includes(holder));
    for (const [, ceremony] of dropped) ceremony.stopping.abort();
    for (const [holder, { ended }] of dropped) {
      await ended;
      running.delete(holder);
      if (holder.plan.purpose !== "bite") delete ceremonies[holder.plan.purpose];
    }
  };

  const runCeremonies = (): void => {
    for (const holder of member.holders.filter((one) => !running.has(one))) {
      const own = new AbortController();
      running.set(holder, { stopping: own, ended: runCeremony(member, holder, log, own.signal) });
    }
  };

  const follow = async (): Promise<void> => {
    runCeremonies();
    let erased = false;
    while (await sleep(REREAD_MS, true, { signal: stopping.signal }).catch(() => false)) {
      try {
        const biteEpochs = biteEpochsOf(readRoster(rosterFile));
        if (biteEpochs.join() !== biteEpochsOf(roster).join()) {
          roster = { ...roster, biteEpochs };
          erased = false;
          chooseHolders();
          await keepOnly(member.holders);
          runCeremonies();
        }
        erased ||= erase();
      } catch (error) {
        log.warn({ err: error }, "the roster's biteEpochs could not be followed");
      }
    }
  };

  chooseHolders();
  return {
    start: () => void (following = follow()),
    stop: async () => {
      stopping.abort();
      await following;
      await keepOnly([]);
    },
  };
}

async function runCeremony(
  { ceremonies }: Member,
  holder: KeyHolder,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const { purpose, epoch } = holder.plan;
  while (!signal.aborted) {
    const [state, stuck] = await holder.advance().then(
      (waiting) => [waiting, false] as const,
      (error: Error) => [error.message, true] as const,
    );
    if (state === null) {
      delete ceremonies[purpose];
      return log.info(
        { purpose, epoch, publicKey: holder.active()?.certificate.group.commitments[0] },
        "the key is ready",
      );
    }
    if (state !== ceremonies[purpose]) log[stuck ? "error" : "info"]({ purpose, epoch }, state);
    ceremonies[purpose] = state.slice(0, 500);
    await sleep(stuck ? STUCK_MS : WAITING_MS * Math.max(2, Object.keys(ceremonies).length), undefined, {
      signal,
    }).catch(() => {});
  }
}
