import { chmodSync, existsSync, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";

/** PostgreSQL refuses to run as root, so under root its programs must be within another user's reach. */
export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** Whether PostgreSQL's user could enter this folder. One that is not made yet is judged by its parents. */
export function isInReach(folder: string): boolean {
  if (!isRoot()) return true;
  if (!existsSync(folder)) return isInReach(dirname(folder));
  const real = realpathSync(folder);
  return (statSync(real).mode & 0o001) !== 0 && (dirname(real) === real || isInReach(dirname(real)));
}

export function everythingIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? [...everythingIn(path), path] : [path];
  });
}

/** Undoes a strict umask, as `chmod -R go+rX` would. */
export function putInReach(folder: string): void {
  if (!isRoot()) return;
  for (const path of [...everythingIn(folder), folder]) {
    const stat = lstatSync(path);
    if (!stat.isSymbolicLink()) chmodSync(path, stat.mode & 0o100 ? 0o755 : 0o644);
  }
}
