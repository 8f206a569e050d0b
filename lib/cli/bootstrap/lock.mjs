import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { identityOf, isRunning, pidOf } from "./process-identity.mjs";

/** @typedef {{release: () => void} | {heldBy: number}} Attempt */

/**
 * Each contender leaves a claim in the folder and wins only if no other live process has one there.
 * A dead process's claim does not count, so `kill -9` never leaves the lock shut.
 * @param {string} folder
 * @returns {Attempt}
 */
export function tryLock(folder) {
  const mine = `${identityOf(process.pid)}.${randomUUID()}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, mine), "");
  for (const claim of readdirSync(folder).filter((name) => name !== mine)) {
    const [identity = ""] = claim.split(".");
    if (isRunning(identity)) {
      rmSync(join(folder, mine));
      return { heldBy: pidOf(identity) };
    }
    rmSync(join(folder, claim), { force: true });
  }
  return { release: () => rmSync(join(folder, mine), { force: true }) };
}

/**
 * @param {string} folder
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
export async function withLock(folder, work) {
  let attempt = tryLock(folder);
  while ("heldBy" in attempt) {
    // Two contenders can turn each other away, so they must not retry in step.
    await sleep(50 + Math.random() * 200);
    attempt = tryLock(folder);
  }
  try {
    await work();
  } finally {
    attempt.release();
  }
}
