import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

const TEST_FILE = /\.(test\.tsx?|t\.sol)$/;

/**
 * A hash of the names and contents of some files and folders, leaving out tests.
 * @param {string} base
 * @param {string[]} paths relative to `base`; one that is missing counts as empty
 * @returns {string}
 */
export function fingerprint(base, paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap((path) => filesUnder(base, path))) {
    const content = readFileSync(join(base, file));
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest("hex");
}

/**
 * @param {string} base
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(base, path) {
  const stat = statSync(join(base, path), { throwIfNoEntry: false });
  if (!stat || TEST_FILE.test(path)) return [];
  if (!stat.isDirectory()) return [path];
  return readdirSync(join(base, path))
    .toSorted()
    .flatMap((name) => filesUnder(base, join(path, name)));
}
