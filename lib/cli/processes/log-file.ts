import { appendFileSync, mkdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";

const ROTATE_BYTES = 20 * 1024 * 1024;
const TAIL_LINES = 15;

/** The path of a child's log. A full log is first moved aside, over the one before it. */
export function logPath(dataDir: string, name: string): string {
  const path = join(dataDir, "logs", `${name}.log`);
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size === undefined) mkdirSync(join(dataDir, "logs"), { recursive: true });
  else if (size > ROTATE_BYTES) renameSync(path, `${path}.1`);
  return path;
}

export function appendLog(dataDir: string, name: string, text: string | Buffer): void {
  appendFileSync(logPath(dataDir, name), text, { mode: 0o600 });
}

export function logTail(dataDir: string, name: string): string {
  const path = logPath(dataDir, name);
  const lines = readFileSync(path, { encoding: "utf8", flag: "a+" }).trimEnd().split("\n");
  return `The end of ${path}:\n${lines.slice(-TAIL_LINES).join("\n")}`;
}
