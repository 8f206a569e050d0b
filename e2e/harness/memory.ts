import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

const SAMPLE_MS = process.platform === "linux" ? 10 : 200;

/** In MB of 1,000,000 bytes. */
export function residentMb(pid: number): number {
  const kibibytes =
    process.platform === "linux"
      ? /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]
      : execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" });
  return (Number(kibibytes) * 1024) / 1e6;
}

/** The largest rise in a process's resident memory while `work` runs. Throws if the process has ended. */
export async function growthMb(pid: number, work: () => Promise<unknown>): Promise<number> {
  let [lowest, growth] = [Infinity, 0];
  const sample = (): void => {
    const now = residentMb(pid);
    // From the lowest point so far, so that memory which is freed meanwhile hides nothing.
    lowest = Math.min(lowest, now);
    growth = Math.max(growth, now - lowest);
  };
  sample();
  const timer = setInterval(() => {
    try {
      sample();
    } catch {
      // The last sample reports it.
    }
  }, SAMPLE_MS);
  await work().finally(() => clearInterval(timer));
  sample();
  return growth;
}
