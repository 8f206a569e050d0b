import { once } from "node:events";
import type { RequestListener, Server } from "node:http";
import type { Config } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { projectRoot } from "@/lib/core/config/project-root";
import {
  type Core,
  checkChains,
  createCore,
  type EvmNetwork,
  startChain,
  startChains,
} from "@/lib/core/core";
import { migrate } from "@/lib/core/db/migrate";
import type { Feature } from "@/lib/core/feature";
import { withPagePolicy } from "@/lib/core/http/page-policy";
import { createHttpServer } from "@/lib/core/http/server";
import { type JobRunner, runJobs } from "@/lib/core/jobs";
import { createMetricsServer } from "@/lib/core/telemetry/metrics-server";
import { startTracing } from "@/lib/core/telemetry/tracing";
import { takeUpKeys } from "@/lib/core/vault/take-up-keys";
import { checkLate, checkOutside } from "./check-late";
import { featuresFor } from "./features";
import { SEALED_COLUMNS } from "./master-key/sealed-columns";
import { hasPool } from "./shielded/check-pool";
import { readCeremonyKey } from "./shielded/key-folder";

const BACKLOG = 4096;

/** `serve` answers requests, `work` follows the chains, sends transactions and runs jobs. A process may do both. */
export type Role = { serve: boolean; work: boolean; pages: boolean };

/** Runs the gateway until SIGTERM or SIGINT, then lets requests under way finish. */
export async function serve(config: Config, role: Role): Promise<void> {
  // This much needs no node.
  if (!config.local && config.networks.some(hasPool)) readCeremonyKey(config.shieldedKeys);
  const stopRequested = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  const [barePages] = await Promise.all([role.pages ? loadPages(config) : null, migrate(config.databaseUrl)]);
  const stopTracing = await startTracing(process.env);
  const core = createCore(config);
  // No page calls a Stellar node.
  const readByPages = core.rails.flatMap(({ family, network }) => (family === "stellar" ? [] : network));
  const pages = barePages && withPagePolicy(readByPages, barePages);
  process.on("unhandledRejection", (err) => core.log.error({ err }, "unhandled rejection"));
  const keysInUse = await takeUpKeys(core, SEALED_COLUMNS);
  await checkChains(core);
  const checked = await Promise.all(core.evm.map((network) => config.local || checkOutside(core, network)));

  const features = featuresFor(config);
  for (const feature of features) await feature.prepare?.(core);
  const jobs = role.work
    ? await startWork(
        core,
        features,
        core.evm.filter((_, i) => checked[i]),
      )
    : undefined;
  const refusals = core.evm
    .filter((_, i) => !checked[i])
    .map((network) =>
      checkLate(core, network, async () => (role.work ? startChain(core, network) : undefined)),
    );
  for (const { watcher } of core.evm) await watcher.placeCursor();
  for (const station of core.stations) await station.placeCursor();
  const routes = features
    .flatMap((feature) => feature.routes)
    .filter(({ path }) => role.serve || path === "/health");
  const server = createHttpServer(core, routes, pages);
  const metrics =
    config.metrics &&
    createMetricsServer(
      core,
      features.flatMap((feature) => feature.gauges ?? []),
    );
  if (metrics && config.metrics) await listen(metrics, config.metrics, "METERLOCK_METRICS_PORT");
  await listen(server, config, "PORT");
  core.log.info(
    { origin: config.origin, port: config.port, serve: role.serve, work: role.work },
    "listening",
  );

  const reason = await Promise.race([stopRequested, ...refusals]);
  await drain(server, config.drainMs);
  await jobs?.stop();
  metrics?.close();
  await Promise.all([core.close(), keysInUse.stop(), stopTracing()]);
  if (reason instanceof ConfigError) throw reason;
}

async function startWork(core: Core, features: Feature[], evm: EvmNetwork[]): Promise<JobRunner> {
  for (const feature of features) feature.start?.(core);
  await startChains(core, evm);
  return runJobs(
    core.background.pool,
    core.log,
    core,
    features.flatMap((feature) => feature.tasks ?? []),
  );
}

async function loadPages({ port }: Config): Promise<RequestListener> {
  Object.assign(process.env, { NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" });
  const { default: next } = await import("next");
  const app = next({ dev: false, dir: projectRoot, hostname: "localhost", port });
  await app.prepare();
  const handle = app.getRequestHandler();
  return (req, res) => void handle(req, res).catch(() => res.destroy());
}

async function listen(
  server: Server,
  { port, host }: Pick<Config, "port" | "host">,
  variable: string,
): Promise<void> {
  try {
    await once(server.listen({ port, host, backlog: BACKLOG }), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new ConfigError(`Port ${port} is taken. Stop what uses it, or set ${variable}.`);
  }
}

async function drain(server: Server, drainMs: number): Promise<void> {
  const closeIdle = setInterval(() => server.closeIdleConnections(), 100);
  const closeAll = setTimeout(() => server.closeAllConnections(), drainMs);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(closeIdle);
  clearTimeout(closeAll);
}
