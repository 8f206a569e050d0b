import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { withLock } from "./lock.mjs";
import { step } from "./progress.mjs";
import { StartError } from "./start-error.mjs";

const READY = ".ready";

/** @returns {string} the folder for programs that Meterlock fetches. It never holds a user's data. */
export function cacheFolder() {
  const { METERLOCK_CACHE, XDG_CACHE_HOME } = process.env;
  if (METERLOCK_CACHE) return resolve(METERLOCK_CACHE);
  const usual = process.platform === "darwin" ? "Library/Caches" : ".cache";
  return resolve(XDG_CACHE_HOME || join(homedir(), usual), "meterlock");
}

/**
 * @param {string} folder
 * @returns {boolean}
 */
export function isFilled(folder) {
  return existsSync(join(folder, READY));
}

/**
 * Has `fill` make a folder in the cache, once. Of several callers one does it, and a half-made folder is made again.
 * @param {string} folder
 * @param {string} label
 * @param {() => Promise<void>} fill
 * @returns {Promise<void>}
 */
export async function fillOnce(folder, label, fill) {
  if (isFilled(folder)) return;
  try {
    mkdirSync(`${folder}.lock`, { recursive: true });
  } catch (error) {
    const { code } = /** @type {NodeJS.ErrnoException} */ (error);
    throw new StartError(`Cannot write to ${folder} (${code}). Set METERLOCK_CACHE to a folder of your own.`);
  }
  await step(label, () =>
    withLock(`${folder}.lock`, async () => {
      if (isFilled(folder)) return;
      rmSync(folder, { recursive: true, force: true });
      await fill();
      writeFileSync(join(folder, READY), "");
    }),
  );
}
