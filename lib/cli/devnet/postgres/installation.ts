import { chownSync, closeSync, mkdirSync, openSync, statSync } from "node:fs";
import { findPrograms } from "./find-programs";
import { everythingIn, isRoot } from "./reach";

const NOBODY = 65_534;

/** How to run PostgreSQL's programs on one folder. */
export type Installation = {
  binDir: string;
  /** The folder, by a path that those programs can follow. */
  folderPath: string;
  spawnOptions: { uid?: number; gid?: number; extraFd?: number };
  release: () => void;
};

/**
 * PostgreSQL refuses to run as root, and another user cannot pass through a 0700 parent such as /root.
 * So under root it gets its folder as an open descriptor.
 */
export async function openInstallation(folder: string): Promise<Installation> {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const binDir = await findPrograms();
  if (!isRoot()) return { binDir, folderPath: folder, spawnOptions: {}, release: (): void => {} };

  if (statSync(folder).uid === 0) giveToNobody(folder);
  const { uid, gid } = statSync(folder);
  const extraFd = openSync(folder, "r");
  return {
    binDir,
    folderPath: process.platform === "linux" ? "/proc/self/fd/3" : folder,
    spawnOptions: { uid, gid, extraFd },
    release: (): void => closeSync(extraFd),
  };
}

/** The folder itself goes last, so that an interrupted run is done again. */
function giveToNobody(folder: string): void {
  for (const path of [...everythingIn(folder), folder]) chownSync(path, NOBODY, NOBODY);
}
