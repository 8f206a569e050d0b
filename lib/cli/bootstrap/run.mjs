import { spawn } from "node:child_process";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { root } from "./checkout.mjs";
import { StartError } from "./start-error.mjs";

/** @typedef {{cwd?: string, env?: Record<string, string>, quiet?: boolean}} RunOptions */

/**
 * Runs a tool to its end and throws if it fails. A quiet tool's output is shown only then.
 * @param {string} command
 * @param {string[]} args
 * @param {RunOptions} [options]
 * @returns {Promise<void>}
 */
export function run(command, args, { cwd = root, env = {}, quiet = false } = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: quiet ? ["ignore", "pipe", "pipe"] : "inherit",
    // In a group of its own, the tool can be ended together with its workers.
    detached: quiet,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (output += chunk));

  /** @type {() => void} */
  const end = () => void (child.pid && process.kill(quiet ? -child.pid : child.pid, "SIGTERM"));
  process.once("exit", end);
  child.once("exit", () => process.off("exit", end));

  return new Promise((resolve, reject) => {
    const name = [basename(command), ...args.slice(0, 1)].join(" ");
    child.once("error", (error) => reject(new StartError(`Could not run ${name}: ${error.message}`)));
    child.once("close", (code, signal) => {
      if (code === 0) resolve();
      else reject(new StartError(`${output}${name} failed (${signal ?? `exit code ${code}`}).`));
    });
  });
}

/**
 * @param {string} name
 * @returns {string} the path of a command that an installed package provides
 */
export function packageCommand(name) {
  return join(root, "node_modules/.bin", name);
}

/**
 * Makes a signal exit in the ordinary way, which also ends the tools that are running.
 * @returns {() => void} undoes it
 */
export function exitOnSignals() {
  const signals = /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"]);
  /** @type {(signal: NodeJS.Signals) => void} */
  const exit = (signal) => process.exit(128 + constants.signals[signal]);
  for (const signal of signals) process.on(signal, exit);
  return () => signals.forEach((signal) => process.off(signal, exit));
}
