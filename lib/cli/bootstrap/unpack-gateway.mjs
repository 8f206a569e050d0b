import { chmodSync, cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CARRIED_LOCKFILE } from "./build-package.mjs";
import { cacheFolder, fillOnce } from "./cache-folder.mjs";
import { readManifest, root } from "./checkout.mjs";
import { fingerprint } from "./fingerprint.mjs";
import { run } from "./run.mjs";

const SOURCES = [
  "app",
  "components",
  "contracts/solc.mjs",
  "contracts/src",
  "contracts/test",
  "lib",
  "prover",
  "public",
  "foundry.toml",
  "next.config.ts",
  "postcss.config.mjs",
  "tsconfig.json",
];
/** Only a tarball has these. They carry the hash of their sources and compiler, so stale ones are compiled again. */
const COMPILED = "contracts/out";

const FOR_DEVELOPERS =
  /^(@axe-core\/.*|@playwright\/.*|drizzle-kit|fast-check|oxlint|prettier|solhint|vitest)$/;

/**
 * Lays an installed package's sources out in the cache like a checkout, which then installs and builds itself.
 * Next.js does not compile sources under node_modules, and a package manager may replace that folder at any time.
 * @returns {Promise<string>} the folder
 */
export async function unpackGateway() {
  const { name, version, type, dependencies, devDependencies, allowScripts } = readManifest();
  const hash = fingerprint(root, [...SOURCES, CARRIED_LOCKFILE]).slice(0, 16);
  const folder = join(cacheFolder(), `gateway-${version}-${process.arch}-${hash}`);
  await fillOnce(folder, `Set up the gateway in ${folder}`, async () => {
    for (const path of [...SOURCES, COMPILED].filter((entry) => existsSync(join(root, entry))))
      cpSync(join(root, path), join(folder, path), { recursive: true, dereference: true });
    chmodSync(join(folder, "contracts/solc.mjs"), 0o755);
    cpSync(join(root, CARRIED_LOCKFILE), join(folder, "package-lock.json"), { dereference: true });

    const needed = Object.entries(devDependencies).filter(([wanted]) => !FOR_DEVELOPERS.test(wanted));
    const manifest = { name, version, type, dependencies, devDependencies: Object.fromEntries(needed) };
    writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, allowScripts }, null, 2));
    // Drops those tools from the lockfile, and keeps every other version and hash.
    const flags = ["--package-lock-only", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
    await run("npm", ["install", ...flags, "--prefix", folder], { cwd: folder, quiet: true });
  });
  return folder;
}
