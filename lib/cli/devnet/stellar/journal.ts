import { appendFileSync, fdatasyncSync, ftruncateSync, mkdirSync, openSync, readFileSync } from "node:fs";
import { dirname } from "node:path";

/** A file of JSON lines. `append` returns once its line is on disk; a line that a crash cut short is dropped. */
export function openJournal<Line>(
  path: string,
  replay: (line: Line) => void,
): { append: (line: Line) => void } {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = openSync(path, "a", 0o600);
  const bytes = readFileSync(path);
  let start = 0;
  for (let end = bytes.indexOf("\n"); end >= 0; start = end + 1, end = bytes.indexOf("\n", start))
    replay(JSON.parse(bytes.toString("utf8", start, end)) as Line);
  ftruncateSync(file, start);
  return {
    append: (line) => {
      appendFileSync(file, `${JSON.stringify(line)}\n`);
      fdatasyncSync(file);
    },
  };
}
