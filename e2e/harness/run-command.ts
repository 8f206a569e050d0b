import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { root } from "./build";
import { childEnvironment } from "./sandbox";

export const BIN = join(root, "lib/cli/bootstrap/meterlock.mjs");

export type Ran = { code: number | null; stdout: string; stderr: string; bytes: Buffer };
export type RunOptions = { env?: Record<string, string>; cwd?: string; input?: string | Buffer };

/** A user's shell: without the developer's keys, or the variables of the npm that runs these tests. */
export function userEnvironment(env: Record<string, string> = {}): Record<string, string> {
  const inherited = Object.entries(childEnvironment({})).filter(
    ([name]) => !/^(PRIVATE_KEY|PORT$|INIT_CWD$|NODE_PATH$|npm_(?!config_(registry|cache)$))/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env } as Record<string, string>;
}

/** Runs a program to its end, keeping its two outputs apart. */
export async function runCommand(
  command: string,
  args: string[],
  { env, cwd, input }: RunOptions = {},
): Promise<Ran> {
  const child = spawn(command, args, { cwd, env: userEnvironment(env) as NodeJS.ProcessEnv });
  child.stdin.on("error", () => {}).end(input);
  const [bytes, stderr, [code]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { code, stdout: bytes.toString(), stderr, bytes };
}
