#!/usr/bin/env node
// The meterlock command in a checkout: installs and builds what is missing, then runs lib/cli/main.ts.
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { buildPages, buildServer } from "./build.mjs";
import { root, serverBundle } from "./checkout.mjs";
import { requireFreePort } from "./free-port.mjs";
import { installPackages, isInstalled } from "./install.mjs";
import { requireSupportedPlatform } from "./platform.mjs";
import { exitOnSignals } from "./run.mjs";
import { exitWith } from "./start-error.mjs";

/**
 * Spares a first start the wait for the install. The supervisor checks every port, and the variables, later.
 * @returns {Promise<void>}
 */
async function checkWebPortEarly() {
  const port = Number(process.env.PORT || 3000);
  const firstStart = !isInstalled(root) && !existsSync(process.env.METERLOCK_DATA || ".meterlock");
  if (firstStart && Number.isInteger(port) && port > 0 && port < 65_536) {
    await requireFreePort(port, "the web app", port);
  }
}

/** @returns {Promise<void>} */
async function main() {
  const [command, ...flags] = process.argv.slice(2);
  requireSupportedPlatform();
  const restoreSignals = exitOnSignals();
  if (command === "start") await checkWebPortEarly();
  await installPackages();
  await buildServer();
  if (command === "serve" && !flags.includes("--no-pages")) await buildPages();
  restoreSignals();
  await import(pathToFileURL(serverBundle).href);
}

main().catch(exitWith);
