import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findRoot(folder: string): string {
  if (existsSync(join(folder, "next.config.ts"))) return folder;
  if (folder === dirname(folder)) throw new Error("Meterlock's files were not found above this script.");
  return findRoot(dirname(folder));
}

/** The folder that holds the app, whether this code runs from its source file or from a bundle. */
export const projectRoot: string = findRoot(dirname(fileURLToPath(import.meta.url)));
