import { existsSync } from "node:fs";
import type { LaunchOptions } from "@playwright/test";
import { onPath } from "@/lib/cli/bootstrap/on-path.mjs";
import { debianChromium } from "./debian-chromium";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const MAC_APPS = ["Chromium", "Google Chrome"].map(
  (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
);

const OFFLINE_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-domain-reliability",
  "--disable-sync",
  "--no-pings",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];

/** The browser named by `CHROMIUM`, else one that is installed, else Debian's, fetched once. */
export async function launchOptions(): Promise<LaunchOptions> {
  const installed = [
    ...NAMES.flatMap((name) => onPath(name)),
    ...MAC_APPS.filter((path) => existsSync(path)),
  ];
  const executablePath = process.env.CHROMIUM || installed[0];
  if (executablePath) return { executablePath, args: OFFLINE_FLAGS };
  try {
    return { ...(await debianChromium()), args: OFFLINE_FLAGS };
  } catch (cause) {
    const remedy = "Install Chromium or Chrome, or set CHROMIUM to its path.";
    throw new Error(`The browser tests need Chromium, and Debian's could not be fetched. ${remedy}`, {
      cause,
    });
  }
}
