import { existsSync } from "node:fs";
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

export const serverBundle = join(root, "dist/meterlock.mjs");
export const memberBundle = join(root, "dist/member.mjs");
