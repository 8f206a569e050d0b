import { buildContracts } from "@/lib/cli/bootstrap/build.mjs";
import { startDemoApi } from "@/lib/cli/devnet/demo-api";
import { runChains, runPostgres } from "@/lib/cli/devnet/devnet";
import { startTogether } from "@/lib/cli/processes/keep-running";
import type { Config } from "@/lib/core/config/config";
import { localPorts } from "@/lib/core/config/local";
import { createSandbox } from "./sandbox";

export type Services = {
  config: Config;
  env: Record<string, string>;
  dataDir: string;
  stop: () => Promise<void>;
};
export type Database = { url: string; stop: () => Promise<void> };

/** An empty PostgreSQL, the local chains and the demo API, without the app. `blockTime` is in seconds. */
export async function startServices({ blockTime = 0.25 }: { blockTime?: number } = {}): Promise<Services> {
  await buildContracts();
  const { config, env, dataDir, remove } = await createSandbox({ METERLOCK_BLOCK_TIME: String(blockTime) });
  const parts = await startTogether([
    runPostgres(dataDir, config.databaseUrl),
    runChains(dataDir, config, async () => []),
    startDemoApi(localPorts(config.port).demoApi),
  ]);
  return { config, env, dataDir, stop: () => parts.stop().then(remove) };
}

/** An empty PostgreSQL. */
export async function startDatabase(): Promise<Database> {
  const { config, dataDir, remove } = await createSandbox();
  const postgres = await runPostgres(dataDir, config.databaseUrl);
  return { url: config.databaseUrl, stop: () => postgres.stop().then(remove) };
}
