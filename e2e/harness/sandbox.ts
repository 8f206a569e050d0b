import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Config } from "@/lib/core/config/config";
import { readEnvironment } from "@/lib/core/config/environment";
import { localConfig } from "@/lib/core/config/local";
import { ensureLocalSecrets } from "@/lib/core/config/local-secrets";
import { claimPorts } from "./ports";

export type Sandbox = {
  dataDir: string;
  /** The variables that point a `meterlock` command at this sandbox. */
  env: Record<string, string>;
  config: Config;
  sparePort: () => number;
  remove: () => void;
};

/** A data folder and a block of ports of its own, with nothing running in them yet. */
export async function createSandbox(variables: Record<string, string> = {}): Promise<Sandbox> {
  const ports = await claimPorts();
  const temporary = mkdtempSync(join(tmpdir(), "meterlock-test-"));
  const env = {
    PORT: String(ports.port),
    METERLOCK_DATA: temporary,
    METERLOCK_BLOCK_TIME: "0.25",
    // Five more processes, so only the tests that need them turn it on.
    METERLOCK_COMMITTEE: "off",
    METERLOCK_BITE: "off",
    METERLOCK_SOLANA: "off",
    METERLOCK_STELLAR: "off",
    METERLOCK_SHIELDED: "off",
    ...variables,
  };
  const environment = readEnvironment(env);
  return {
    dataDir: environment.dataDir,
    env,
    config: localConfig(environment, ensureLocalSecrets(environment.dataDir)),
    sparePort: ports.sparePort,
    remove(): void {
      rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
      ports.release();
    },
  };
}

/** The variables for a child, without any that would point it at the developer's own database, chains or cloud. */
export function childEnvironment(env: Record<string, string>): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      !/^(METERLOCK_(?!CACHE$|POSTGRES_BIN$)|AWS_|AZURE_|DATABASE_URL(_FILE)?$|NODE_ENV$)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env } as NodeJS.ProcessEnv;
}
