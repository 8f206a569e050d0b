import { buildContracts, buildPages } from "@/lib/cli/bootstrap/build.mjs";
import { buildCircuit, buildWorker } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { step } from "@/lib/cli/bootstrap/progress.mjs";
import { exitOnSignals } from "@/lib/cli/bootstrap/run.mjs";
import { exitWith } from "@/lib/cli/bootstrap/start-error.mjs";
import { runCommittee } from "@/lib/cli/devnet/committee";
import { startDemoApi } from "@/lib/cli/devnet/demo-api";
import { runChains, runPostgres } from "@/lib/cli/devnet/devnet";
import { keepRunning, type Stoppable } from "@/lib/cli/processes/keep-running";
import { readEnvironment } from "@/lib/core/config/environment";
import { loadConfig } from "@/lib/core/config/load";
import { localPorts } from "@/lib/core/config/local";
import { ensureLocalSecrets } from "@/lib/core/config/local-secrets";
import { storedTransactions } from "@/lib/core/relayer/stored-transactions";
import { announce, prepareDemo } from "./announce";
import { claimDataFolder } from "./data-folder";
import { requireOutsideDatabase } from "./outside-database";
import { requireFreePorts } from "./ports";
import { startServer } from "./server";
import { runLocalSolver } from "./solver";

/** npm passes on the Ctrl-C that the terminal has already sent us, and that echo is not a second request. */
const SIGNAL_ECHO_MS = 1000;

/** Runs the whole product until a signal stops it, and then exits. */
export async function start(options: { pages: boolean }): Promise<void> {
  const parts: Stoppable[] = [];
  // Children end with this process and every part recovers from that, so a start can simply be cut short.
  const restoreSignals = exitOnSignals();
  // A closed terminal must not keep the parts from stopping in order.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  try {
    await startParts(parts, options.pages);
  } catch (error) {
    await stopParts(parts);
    exitWith(error);
  }

  const stopRequested = nextSignal();
  restoreSignals();
  await stopRequested;
  setTimeout(exitOnSignals, SIGNAL_ECHO_MS);
  await step("Stop", () => stopParts(parts));
  process.exit(0);
}

async function startParts(parts: Stoppable[], pages: boolean): Promise<void> {
  const env = readEnvironment(process.env);
  const { dataDir, port } = env;
  await claimDataFolder(dataDir);
  await requireFreePorts(env);
  if (!env.configFile) ensureLocalSecrets(dataDir);
  const config = loadConfig(process.env);
  const embeddedDatabase = config.local !== null && !env.databaseUrl;
  if (!embeddedDatabase) await requireOutsideDatabase(config.databaseUrl);

  await Promise.all([
    config.local && buildContracts(),
    config.shieldedKeys && (config.local ? buildCircuit() : buildWorker()),
    pages && buildPages(),
  ]);

  if (embeddedDatabase)
    parts.push(await step("Start PostgreSQL", () => runPostgres(dataDir, config.databaseUrl)));
  if (config.local) {
    const stored = storedTransactions.bind(null, config.databaseUrl);
    const { rosterFile } = config;
    // The contracts hold the committee's public keys, so it comes first.
    const committee = rosterFile
      ? await step("Start the committee", () => runCommittee(dataDir, config, rosterFile))
      : undefined;
    if (committee) parts.push(committee);
    parts.push(
      await step("Start the local chains", () => runChains(dataDir, config, stored, committee?.keys)),
    );
    parts.push(await startDemoApi(localPorts(port).demoApi));
  }
  const server = (): Promise<Stoppable> =>
    keepRunning("The server", () => startServer({ dataDir, port, pages }));
  parts.push(await step("Start the server", server));
  const solverKey = config.rosterFile && env.solver && config.local?.solverKey;
  if (solverKey) parts.push(await step("Start the solver", () => runLocalSolver(dataDir, config, solverKey)));
  announce(config, dataDir, config.local && (await step("Prepare the demo", () => prepareDemo(port))));
}

async function stopParts(parts: Stoppable[]): Promise<void> {
  for (const part of parts.toReversed()) await part.stop();
}

function nextSignal(): Promise<unknown> {
  return new Promise((resolve) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, resolve)),
  );
}
