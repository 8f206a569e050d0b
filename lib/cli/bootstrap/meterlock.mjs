#!/usr/bin/env node
// The meterlock command: installs and builds what a command needs and lacks, then runs it.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { buildContracts, buildPages, buildServer } from "./build.mjs";
import { buildWorker } from "./build-circuit.mjs";
import { buildEntryPoints, commandsBundle } from "./build-package.mjs";
import { isPackage, readManifest, root, serverBundle } from "./checkout.mjs";
import { requireFreePort } from "./free-port.mjs";
import { installPackages, isInstalled } from "./install.mjs";
import { requireSupportedPlatform } from "./platform.mjs";
import { exitOnSignals } from "./run.mjs";
import { exitWith } from "./start-error.mjs";
import { unpackGateway } from "./unpack-gateway.mjs";
import { CLIENT_COMMANDS, GATEWAY_COMMANDS, USAGE } from "./usage.mjs";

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

/**
 * @param {string} command
 * @returns {Promise<string>} the script to run
 */
async function prepareGateway(command) {
  // The doctor reports this itself.
  if (command !== "doctor") requireSupportedPlatform();
  if (isPackage) return join(await unpackGateway(), "lib/cli/bootstrap/meterlock.mjs");
  if (command === "start") await checkWebPortEarly();
  await installPackages();
  await buildServer();
  if (command === "deploy") await buildContracts();
  if (command === "serve" && !process.argv.includes("--no-pages")) await buildPages();
  if (command === "serve" && process.env.METERLOCK_SHIELDED_KEYS) await buildWorker();
  return serverBundle;
}

/** @returns {Promise<string>} the script to run */
async function prepareClient() {
  if (!isPackage) {
    await installPackages();
    await buildEntryPoints();
  }
  return commandsBundle;
}

/** @returns {Promise<void>} */
async function main() {
  const { values, positionals } = parseArgs({
    strict: false,
    options: { port: { type: "string" }, gateway: { type: "string" } },
  });
  const [command = "help"] = positionals;
  const gatewayHelp = new Map(Object.entries(GATEWAY_COMMANDS)).get(command);
  if (command === "help") return console.log(values.version ? readManifest().version : USAGE);
  if (gatewayHelp && (values.help || values.h)) return console.log(`Usage: meterlock ${gatewayHelp}`);
  if (!gatewayHelp && !CLIENT_COMMANDS.includes(command)) {
    console.error(`There is no command "${command}".\n\n${USAGE}`);
    process.exit(2);
  }

  const restoreSignals = exitOnSignals();
  const script = await (gatewayHelp ? prepareGateway(command) : prepareClient());
  restoreSignals();
  await import(pathToFileURL(script).href);
}

main().catch(exitWith);
