import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { bundle } from "@/lib/cli/bootstrap/build.mjs";
import { projectRoot } from "@/lib/core/config/project-root";

/**
 * Runs a script of this folder in a new process, and returns the JSON on its last line.
 * It is built outside `e2e`, where it would find the upstream clients' older cryptography packages in place of ours.
 */
export async function runApart<Result>(script: string, ...args: string[]): Promise<Result> {
  const outfile = join(projectRoot, `node_modules/.cache/bench/${script}.mjs`);
  await bundle(`e2e/bench/${script}.ts`, outfile);
  const { stdout } = await promisify(execFile)(process.execPath, [outfile, ...args], {
    cwd: join(projectRoot, "e2e"),
  });
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "") as Result;
}
