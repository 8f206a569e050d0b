// What the npm scripts do. Like the rest of this folder, it runs before any package is installed.
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { buildContracts, buildPages, buildServer, bundle } from "./build.mjs";
import { buildCircuit } from "./build-circuit.mjs";
import { buildEntryPoints, buildTypes } from "./build-package.mjs";
import { root } from "./checkout.mjs";
import { foundryBinary } from "./foundry.mjs";
import { installPackages, installUpstreamClients } from "./install.mjs";
import { requireSupportedPlatform } from "./platform.mjs";
import { step } from "./progress.mjs";
import { exitOnSignals, packageCommand, run } from "./run.mjs";
import { exitWith, StartError } from "./start-error.mjs";

/** @returns {Promise<void>} */
async function build() {
  await Promise.all([buildContracts(), buildRest()]);
}

/**
 * All but the contracts, whose compiler keeps one core busy for minutes.
 * @returns {Promise<void>}
 */
async function buildRest() {
  await buildServer();
  await buildCircuit();
  await buildPackage();
  await buildPages();
}

/** @returns {Promise<void>} */
async function buildPackage() {
  await buildEntryPoints();
  await buildTypes();
}

/** @returns {boolean} whether npm is filling this checkout's own node_modules, for which nothing need be built */
function isOwnInstall() {
  const {
    npm_command: command = "",
    npm_config_local_prefix: project,
    npm_config_global: global,
  } = process.env;
  return ["ci", "install"].includes(command) && !global && !!project && realpathSync(project) === root;
}

/** @returns {Promise<void>} */
async function test() {
  await Promise.all([
    step("Contract tests", () => run(foundryBinary("forge"), ["test"])).then(buildContracts),
    installUpstreamClients().then(buildRest),
  ]);
  await step("Unit, interop and fault tests", () => run(packageCommand("vitest"), ["run"]));
  await step("Upstream clients in production mode", () => testInProduction(["e2e/interop/upstream-"]));
  await step("Browser tests", () =>
    run(packageCommand("playwright"), ["test", "--config", "e2e/browser/playwright.config.ts"]),
  );
}

/**
 * @param {string[]} args test files and vitest's flags; by default all the interop tests
 * @returns {Promise<void>}
 */
async function testInProduction(args) {
  await installUpstreamClients();
  await buildContracts();
  await buildPackage();
  // These need the local mode: the installed package's own, its Solana and BITE chains, and development keys.
  const local = ["package", "solana", "bite", "shielded"];
  const leftOut = local.flatMap((name) => ["--exclude", `e2e/interop/${name}.test.ts`]);
  await run(packageCommand("vitest"), ["run", ...leftOut, ...(args.length > 0 ? args : ["e2e/interop"])], {
    env: { METERLOCK_TEST_MODE: "production" },
  });
}

/** @returns {Promise<void>} */
function faults() {
  return run(packageCommand("vitest"), ["run", "e2e/faults/chaos.test.ts"], {
    env: { METERLOCK_TEST_CALLS: process.env.METERLOCK_TEST_CALLS || "10000" },
  });
}

/**
 * @param {string[]} args
 * @returns {Promise<void>}
 */
async function bench(args) {
  await installUpstreamClients();
  await buildContracts();
  await buildServer();
  // From here the bundle finds the upstream clients first, and then the root's packages.
  const outfile = join(root, "e2e/node_modules/.cache/bench/main.mjs");
  await bundle("e2e/bench/main.ts", outfile);
  await run(process.execPath, [outfile, ...args]);
}

/**
 * @param {string[]} args
 * @returns {Promise<void>}
 */
async function conformance(args) {
  await buildContracts();
  const outfile = join(root, "dist/conformance.mjs");
  await bundle("e2e/conformance/main.ts", outfile);
  await run(process.execPath, [outfile, ...args]);
}

/** @returns {Promise<void>} */
async function lint() {
  await step("oxlint", () => run(packageCommand("oxlint"), ["--deny-warnings"]));
  await step("oxlint, for tests that assert nothing", () =>
    run(packageCommand("oxlint"), [
      "--config",
      "lib/cli/lint/tests.oxlintrc.json",
      "lib",
      "components",
      "prover",
      "e2e/interop",
      "e2e/faults",
    ]),
  );
  await step("prettier", () => run(packageCommand("prettier"), ["--check", "--log-level", "warn", "."]));
  await step("solhint", () =>
    run(packageCommand("solhint"), [
      "--disc",
      "--noPoster",
      "--max-warnings",
      "0",
      "contracts/{src,test}/**/*.sol",
    ]),
  );
  await step("forge fmt", () => run(foundryBinary("forge"), ["fmt", "--check"]));
}

/** @type {Record<string, (args: string[]) => Promise<void>>} */
const tasks = {
  build,
  "build:server": buildServer,
  // npm runs only this one for a git URL, so there the contracts are compiled at the first start.
  prepare: buildPackage,
  prepack: buildContracts,
  forge: (args) => run(foundryBinary("forge"), args),
  typecheck: () => step("Type check", () => run(packageCommand("tsc"), [])),
  lint,
  test,
  "test:production": testInProduction,
  faults,
  bench,
  conformance,
};

/** @returns {Promise<void>} */
async function main() {
  const [name = "", ...args] = process.argv.slice(2);
  const task = tasks[name];
  if (!task) throw new StartError(`Unknown task "${name}". The tasks are: ${Object.keys(tasks).join(", ")}.`);
  if (name !== "prepare") requireSupportedPlatform();
  else if (isOwnInstall()) return;
  exitOnSignals();
  await installPackages();
  await task(args);
}

main().catch(exitWith);
