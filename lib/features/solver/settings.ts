import type { Hex } from "viem";
import { z } from "zod";
import type { NetworkConfig } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { refuseDevelopmentKeys, refuseGatewayKey } from "@/lib/core/config/development-keys";
import { parseVariables, readEnvironment, type Variables } from "@/lib/core/config/environment";
import { loadConfig } from "@/lib/core/config/load";
import { readKeys, readOutsideChains, usdText } from "@/lib/core/config/production";
import { parseUsd } from "@/lib/protocol/money";
import type { Tariff } from "@/lib/protocol/swaps/pricing";

export type SolverSettings = {
  key: Hex;
  databaseUrl: string;
  networks: NetworkConfig[];
  rosterFile: string;
  tariff: Tariff;
  /** How long a fill waits for others to share its repayment. */
  batchMs: number;
  pricesFile: string | undefined;
  logLevel: string;
};

const variables = z.object({
  METERLOCK_SOLVER_FEE_BPS: z.coerce.number("expected basis points").int().min(0).max(5000).default(10),
  METERLOCK_SOLVER_MIN_FEE: usdText.optional(),
  METERLOCK_SOLVER_BATCH: z.coerce.number("expected seconds").min(0).max(86_400).optional(),
  METERLOCK_SOLVER_PRICES: z.string().optional(),
});

/** A solver needs its own key, and neither the master key nor the relayer's. */
export function readSolverSettings(source: Variables): SolverSettings {
  const env = readEnvironment(source);
  const own = parseVariables(variables, source);
  const local = env.configFile ? undefined : loadConfig(source);
  const { databaseUrl, networks, rosterFile } = local ?? readOutsideChains(env, env.configFile ?? "");
  const withRouter = networks.filter(({ contracts }) => contracts.router);
  if (!rosterFile || withRouter.length === 0)
    throw new ConfigError("A solver needs a committee, and a network with a router among its contracts.");

  const given = source.METERLOCK_SOLVER_KEY || source.METERLOCK_SOLVER_KEY_FILE;
  const key = local?.local && !given ? local.local.solverKey : readKeys(source, "METERLOCK_SOLVER_KEY")[0];
  if (!local) refuseDevelopmentKeys(env.dataDir, { METERLOCK_SOLVER_KEY: [key] });
  refuseGatewayKey("solver", "METERLOCK_SOLVER_KEY", key, source, local);
  return {
    key,
    databaseUrl,
    networks: withRouter,
    rosterFile,
    tariff: {
      feeBps: own.METERLOCK_SOLVER_FEE_BPS,
      minFeeUsd: parseUsd(own.METERLOCK_SOLVER_MIN_FEE ?? (local ? "0.00001" : "0.01")),
    },
    batchMs:
      own.METERLOCK_SOLVER_BATCH === undefined
        ? local
          ? 3 * env.blockTimeMs
          : 60_000
        : own.METERLOCK_SOLVER_BATCH * 1000,
    pricesFile: own.METERLOCK_SOLVER_PRICES,
    logLevel: env.logLevel,
  };
}
