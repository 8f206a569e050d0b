import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import { logPath, logTail } from "./log-file";
import { forgetProcess, recordProcess } from "./records";

const STOP_GRACE_MS = 30_000;
const READY_WAIT_MS = 120_000;

/** Something that runs until it is stopped. */
export type Running = {
  /** Resolves, with the way it ended, once it is gone. */
  exited: Promise<string>;
  stop: () => Promise<void>;
};

export type Child = Running & {
  process: ChildProcess;
  /** Polls until `check` returns true. If the child ends or never gets there, throws with the end of its log. */
  waitUntil: (check: () => Promise<boolean>) => Promise<void>;
};

export type ChildOptions = Pick<SpawnOptions, "cwd" | "env" | "uid" | "gid"> & {
  /** Names its log file and its record in the data folder. */
  name: string;
  dataDir: string;
  stopSignal: NodeJS.Signals;
  /** Ends it at once, when this process has died. */
  abortSignal?: NodeJS.Signals;
  /** Leaves its output to the caller, in place of the log file. */
  pipeOutput?: boolean;
  /** A file descriptor that it gets as number 3. */
  extraFd?: number;
};

/** Starts a child in its own process group, so that Ctrl-C reaches us alone and we choose the stopping order. */
export async function startChild(command: string, args: string[], options: ChildOptions): Promise<Child> {
  const { name, dataDir, cwd, env, uid, gid } = options;
  const log = openSync(logPath(dataDir, name), "a", 0o600);
  const output = options.pipeOutput ? "pipe" : log;
  const stdio: SpawnOptions["stdio"] = ["ignore", output, output, options.extraFd ?? "ignore"];
  const child = spawn(command, args, { cwd, env, uid, gid, stdio, detached: true });
  closeSync(log);
  await once(child, "spawn").catch((error: Error) => {
    throw new StartError(`Could not start ${name}: ${error.message}`);
  });

  const pid = child.pid as number;
  recordProcess(dataDir, name, pid);
  const guard = endWithThisProcess(pid, options.abortSignal ?? "SIGKILL");
  let ending: string | null = null;
  const exited = once(child, "exit").then(([code, signal]) => {
    guard.kill("SIGKILL");
    forgetProcess(dataDir, name);
    return (ending = signal ? `killed by ${signal}` : `exit code ${code}`);
  });

  async function stop(): Promise<void> {
    child.kill(options.stopSignal);
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_GRACE_MS);
    await exited;
    clearTimeout(timer);
  }

  async function waitUntil(check: () => Promise<boolean>): Promise<void> {
    const deadline = Date.now() + READY_WAIT_MS;
    while (!(await check().catch(() => false))) {
      if (ending || Date.now() > deadline) {
        const cause = ending ?? `not ready after ${READY_WAIT_MS / 1000} s`;
        await stop();
        throw new StartError(`${name} did not start (${cause}). ${logTail(dataDir, name)}`);
      }
      await sleep(40);
    }
  }

  return { process: child, exited, stop, waitUntil };
}

/** The shell's `read` returns when our end of its pipe closes, which even `kill -9` cannot prevent. */
function endWithThisProcess(pid: number, signal: NodeJS.Signals): ChildProcess {
  const script = `read -r _; kill -s ${signal.slice(3)} ${pid}`;
  return spawn("/bin/sh", ["-c", script], { stdio: ["pipe", "ignore", "ignore"], detached: true });
}
