import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./checkout.mjs";
import { withLock } from "./lock.mjs";
import { step } from "./progress.mjs";
import { run } from "./run.mjs";

/** npm writes this list of what it installed as its last act. */
const INSTALLED = "node_modules/.package-lock.json";

/**
 * @param {string} path
 * @returns {Record<string, {version?: string, optional?: boolean, devOptional?: boolean} | undefined>}
 */
function packagesIn(path) {
  return JSON.parse(readFileSync(path, "utf8")).packages;
}

/**
 * @param {string} folder
 * @returns {boolean} whether node_modules holds what the lockfile lists
 */
export function isInstalled(folder) {
  if (!existsSync(join(folder, INSTALLED))) return false;
  const installed = packagesIn(join(folder, INSTALLED));
  return Object.entries(packagesIn(join(folder, "package-lock.json"))).every(([path, wanted]) => {
    const found = installed[path];
    if (found) return found.version === wanted?.version;
    return path === "" || wanted?.optional || wanted?.devOptional;
  });
}

/**
 * @param {string} folder
 * @param {string} label
 * @returns {Promise<void>}
 */
async function install(folder, label) {
  if (isInstalled(folder)) return;
  await step(label, () =>
    withLock(join(root, "dist/locks/install"), async () => {
      if (isInstalled(folder)) return;
      // "ci" begins by deleting node_modules, from under any instance that is running.
      const command = existsSync(join(folder, INSTALLED)) ? ["install", "--no-save"] : ["ci"];
      const flags = ["--include=dev", "--include=optional", "--prefer-offline", "--no-audit", "--no-fund"];
      await run("npm", [...command, ...flags, "--prefix", folder], { cwd: folder, quiet: true });
    }),
  );
}

/** @returns {Promise<void>} */
export function installPackages() {
  return install(root, "Install packages");
}

/** @returns {Promise<void>} */
export function installUpstreamClients() {
  return install(join(root, "e2e"), "Install the upstream x402 clients");
}
