import { once } from "node:events";
import type { RequestListener, Server } from "node:http";
import type { Config } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { projectRoot } from "@/lib/core/config/project-root";
import { createCore, startChains } from "@/lib/core/core";
import { migrate } from "@/lib/core/db/migrate";
import { createHttpServer } from "@/lib/core/http/server";
import { runJobs } from "@/lib/core/jobs";
import { featuresFor } from "./features";

/** Long enough for a settlement under way to reach its block. */
const DRAIN_MS = 8000;
const BACKLOG = 4096;

/** Runs the gateway until SIGTERM or SIGINT, then lets requests under way finish. */
export async function serve(config: Config, options: { pages: boolean }): Promise<void> {
  const stopRequested = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  const [pages] = await Promise.all([options.pages ? loadPages(config) : null, migrate(config.databaseUrl)]);
  const core = createCore(config);
  process.on("unhandledRejection", (err) => core.log.error({ err }, "unhandled rejection"));

  const features = featuresFor(config);
  for (const feature of features) feature.start?.(core);
  await startChains(core);
  const jobs = await runJobs(
    core.background.pool,
    core.log,
    core,
    features.flatMap((feature) => feature.tasks ?? []),
  );

  const server = createHttpServer(
    core,
    features.flatMap((feature) => feature.routes),
    pages,
  );
  await listen(server, config);
  core.log.info({ origin: config.origin, port: config.port }, "listening");

  await stopRequested;
  await drain(server);
  await jobs.stop();
  await core.close();
}

async function loadPages({ port }: Config): Promise<RequestListener> {
  Object.assign(process.env, { NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" });
  const { default: next } = await import("next");
  const app = next({ dev: false, dir: projectRoot, hostname: "localhost", port });
  await app.prepare();
  const handle = app.getRequestHandler();
  return (req, res) => void handle(req, res).catch(() => res.destroy());
}

async function listen(server: Server, { port, host }: Config): Promise<void> {
  try {
    await once(server.listen({ port, host, backlog: BACKLOG }), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new ConfigError(`Port ${port} is taken. Stop what uses it, or set PORT.`);
  }
}

async function drain(server: Server): Promise<void> {
  const closeIdle = setInterval(() => server.closeIdleConnections(), 100);
  const closeAll = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(closeIdle);
  clearTimeout(closeAll);
}
