import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

/**
 * Names a running process in a way that a later process with the same id does not share.
 * @param {number} pid
 * @returns {string | null} null when the process has ended, also when it is still a zombie
 */
export function identityOf(pid) {
  const found = process.platform === "linux" ? fromProc(pid) : fromPs(pid);
  return found && !/^[ZX]/.test(found.state) ? `${pid}-${found.started.replace(/\W/g, "")}` : null;
}

/**
 * @param {string} identity
 * @returns {number}
 */
export function pidOf(identity) {
  return Number.parseInt(identity, 10);
}

/**
 * @param {string} identity
 * @returns {boolean}
 */
export function isRunning(identity) {
  return identityOf(pidOf(identity)) === identity;
}

/**
 * @param {number} pid
 * @returns {{state: string, started: string} | null}
 */
function fromProc(pid) {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    // The command's name, in brackets, may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { state: fields[0] ?? "", started: `${fields[19]}${bootId()}` };
  } catch {
    return null;
  }
}

/** @returns {string} */
function bootId() {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8");
  } catch {
    return "";
  }
}

/**
 * @param {number} pid
 * @returns {{state: string, started: string} | null}
 */
function fromPs(pid) {
  const env = { ...process.env, LC_ALL: "C", TZ: "UTC" };
  const ps = spawnSync("ps", ["-o", "stat=,lstart=", "-p", String(pid)], { encoding: "utf8", env });
  const [state, ...started] = (ps.stdout ?? "").trim().split(/\s+/);
  return state ? { state, started: started.join("") } : null;
}
