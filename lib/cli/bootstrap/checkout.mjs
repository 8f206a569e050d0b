import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/**
 * @param {string} folder
 * @returns {string}
 */
function findRoot(folder) {
  if (existsSync(join(folder, "foundry.toml"))) return folder;
  if (dirname(folder) === folder)
    throw new Error("Meterlock's files are incomplete: foundry.toml is missing.");
  return findRoot(dirname(folder));
}

/** The top of the checkout, whether this code runs from its source or from a bundle. */
export const root = findRoot(dirname(fileURLToPath(import.meta.url)));

/** Whether these files were installed by a package manager, which leaves the lockfile out. */
export const isPackage = !existsSync(join(root, "package-lock.json"));

/**
 * @typedef {Record<"name" | "version" | "type", string> &
 *   Record<"dependencies" | "devDependencies", Record<string, string>> &
 *   {exports: Record<string, string | {default: string}>, scripts?: object, allowScripts: object}} Manifest
 */

/** @returns {Manifest} */
export function readManifest() {
  return JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
}

/** @returns {string} what the user types to start Meterlock. An unpacked gateway has no scripts. */
export function startCommand() {
  return readManifest().scripts ? "npm start" : "npx meterlock start";
}

export const serverBundle = join(root, "dist/meterlock.mjs");
export const memberBundle = join(root, "dist/member.mjs");
export const solanaBundle = join(root, "dist/solana.mjs");
export const stellarBundle = join(root, "dist/stellar.mjs");
