import type { LaunchOptions } from "@playwright/test";
import { onPath } from "@/lib/cli/bootstrap/on-path.mjs";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

const OFFLINE_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-domain-reliability",
  "--disable-sync",
  "--no-pings",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];

/** The browser named by `CHROMIUM`, else one on PATH. */
export async function launchOptions(): Promise<LaunchOptions> {
  const executablePath = process.env.CHROMIUM || NAMES.flatMap((name) => onPath(name))[0];
  if (!executablePath) {
    throw new Error(
      "The browser tests need Chromium. Install it (on Debian, apt-get install chromium), or set CHROMIUM to its path.",
    );
  }
  return { executablePath, args: OFFLINE_FLAGS };
}
