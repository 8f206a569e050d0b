import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";

/**
 * @param {string} program
 * @returns {string[]} every copy of it on PATH, in order
 */
export function onPath(program) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => resolve(folder, program))
    .filter((path) => existsSync(path));
}
