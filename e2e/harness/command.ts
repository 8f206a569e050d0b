import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { identityOf } from "@/lib/cli/bootstrap/process-identity.mjs";
import { killIfAlive } from "@/lib/cli/processes/records";
import { root, serverBundle } from "./build";
import { childEnvironment } from "./sandbox";

export type Command = {
  pid: number;
  output: () => string;
  /** The exit code, or null if a signal ended it. */
  exited: Promise<number | null>;
  /** Throws with the output if the command ends first. */
  waitUntil: (check: () => boolean | Promise<boolean>) => Promise<void>;
  signal: (signal: NodeJS.Signals) => Promise<number | null>;
};

/** Runs the built `meterlock` command. */
export function meterlock(args: string[], env: Record<string, string>): Command {
  return startCommand(process.execPath, [serverBundle, ...args], env);
}

export function startCommand(
  command: string,
  args: string[],
  env: Record<string, string>,
  cwd = root,
): Command {
  const child = spawn(command, args, {
    cwd,
    env: childEnvironment(env),
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  let ended = false;
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => (output += text));
  const endWithTests = (): void => void child.kill("SIGTERM");
  process.once("exit", endWithTests);
  const exited = once(child, "close").then(([code]) => {
    ended = true;
    process.off("exit", endWithTests);
    return code as number | null;
  });
  return {
    pid: child.pid as number,
    output: () => output,
    exited,
    async waitUntil(check) {
      while (!(await Promise.resolve(check()).catch(() => false))) {
        if (ended) throw new Error(`The command ended early:\n${output}`);
        await sleep(50);
      }
    },
    signal(signal) {
      child.kill(signal);
      return exited;
    },
  };
}

/** A process and everything that descends from it. */
export function processTree(pid: number): number[] {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" }).trim().split("\n");
  const pairs = rows.map((row) => row.trim().split(/\s+/).map(Number) as [number, number]);
  const tree = (parent: number): number[] => [
    parent,
    ...pairs.filter(([, ppid]) => ppid === parent).flatMap(([child]) => tree(child)),
  ];
  return tree(pid);
}

export async function killProcesses(pids: number[]): Promise<void> {
  pids.forEach(killIfAlive);
  while (pids.some(identityOf)) await sleep(20);
}
