import { existsSync } from "node:fs";
import { join } from "node:path";
import { startCommand } from "@/lib/cli/bootstrap/checkout.mjs";
import { requireFreePort } from "@/lib/cli/bootstrap/free-port.mjs";
import { requireSupportedPlatform } from "@/lib/cli/bootstrap/platform.mjs";
import { describePrograms } from "@/lib/cli/devnet/postgres/find-programs";
import { recordedPid } from "@/lib/cli/processes/records";
import { portsNeeded } from "@/lib/cli/supervisor/ports";
import { type Config, repeatedNetwork } from "@/lib/core/config/config";
import { type Environment, readEnvironment } from "@/lib/core/config/environment";
import { loadConfig } from "@/lib/core/config/load";
import { callGateway, GatewayError } from "@/lib/sdk/call-gateway";
import { checkDatabase } from "./check-database";
import { checkMasterKeys } from "./check-master-keys";
import { checkExposure } from "./check-exposure";
import { checkNetwork } from "./check-network";
import { checkSolana } from "./check-solana";
import { checkStellar } from "./check-stellar";
import { checkWait } from "./check-wait";
import { attempt, type Finding, finding } from "./finding";

const LABELS = { ok: "ok     ", warning: "warning", failed: "FAILED " };
const HEALTH_TIMEOUT_MS = 10_000;

/** Prints what is right and wrong with the set-up that the environment describes. Returns whether nothing failed. */
export async function doctor({ json }: { json: boolean }): Promise<boolean> {
  const checks: Finding[] = [];
  for await (const check of examine()) {
    checks.push(check);
    if (!json) process.stdout.write(`${LABELS[check.status]}  ${check.check}: ${check.detail}\n`);
  }
  const ok = checks.every(({ status }) => status !== "failed");
  if (json) process.stdout.write(`${JSON.stringify({ ok, checks })}\n`);
  return ok;
}

async function* examine(): AsyncGenerator<Finding> {
  yield await attempt("Node.js", () => {
    requireSupportedPlatform();
    return process.versions.node;
  });

  let env: Environment, config: Config | null;
  try {
    env = readEnvironment(process.env);
    const isNew = !env.configFile && !existsSync(join(env.dataDir, "secrets.json"));
    config = isNew ? null : loadConfig(process.env);
  } catch (error) {
    yield finding("Settings", (error as Error).message, "");
    return;
  }
  yield finding(
    "Settings",
    config && repeatedNetwork(config.networks),
    env.configFile ? `the networks of ${env.configFile}` : `the local mode, in ${env.dataDir}`,
  );

  if (config && env.configFile) yield* [checkExposure(config), checkWait(config)];

  const health = await checkHealth(env, config);
  const isRunning = env.configFile ? health.answers : recordedPid(env.dataDir, "server") !== null;
  if (!isRunning) yield await checkPorts(env);
  const ownDatabase = !env.configFile && !env.databaseUrl;
  if (ownDatabase) yield await attempt("PostgreSQL's programs", describePrograms);
  // The local mode's own parts are there only while it runs.
  const databaseUrl = ownDatabase && !isRunning ? undefined : (config?.databaseUrl ?? env.databaseUrl);
  const database = databaseUrl ? await checkDatabase(databaseUrl) : undefined;
  if (database) yield database;
  if (config && env.configFile) yield await checkMasterKeys(config, database?.status === "ok");
  if (config && (env.configFile || isRunning)) {
    for (const network of config.networks)
      yield* checkNetwork(network, [config.relayerKey, ...config.spareRelayerKeys], config.shieldedKeys);
    yield* checkSolana(config);
    const { stellar } = config;
    if (stellar) for (const network of stellar.networks) yield* checkStellar(network, stellar.key);
  }
  const isAnother = health.answers && !isRunning;
  yield isAnother
    ? finding(
        "Gateway",
        `The one on port ${env.port} does not use this data folder. Check PORT and METERLOCK_DATA.`,
        "",
      )
    : health.finding;
}

async function checkPorts(env: Environment): Promise<Finding> {
  const ports = [...portsNeeded(env)];
  const results = await Promise.allSettled(
    ports.map(([port, purpose]) => requireFreePort(port, purpose, env.port)),
  );
  const problems = results.flatMap((result) =>
    result.status === "rejected" ? (result.reason as Error).message : [],
  );
  return finding("Ports", problems.join("\n"), `${ports.map(([port]) => port).join(", ")} are free`);
}

async function checkHealth(
  { port, configFile }: Environment,
  config: Config | null,
): Promise<{ answers: boolean; finding: Finding }> {
  const host = !config || ["0.0.0.0", "::"].includes(config.host) ? "127.0.0.1" : config.host;
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
  const failure = await callGateway(url, "/health", { signal: AbortSignal.timeout(HEALTH_TIMEOUT_MS) }).then(
    () => null,
    (error: Error) => error,
  );
  const answers = !failure || (failure instanceof GatewayError && failure.code !== "unreachable");
  const problem = answers
    ? failure && `${failure.message} Its log says why.`
    : `None answers at ${url}. Run "${configFile ? "meterlock serve" : startCommand()}", with the same PORT.`;
  return { answers, finding: finding("Gateway", problem, `healthy at ${url}`) };
}
