import { privateKeyToAddress } from "viem/accounts";
import { keepRunning, type Stoppable, startTogether } from "@/lib/cli/processes/keep-running";
import type { Config } from "@/lib/core/config/config";
import { runBiteChain } from "./bite/run";
import { startChain } from "./chain/chain";
import type { ChainOptions } from "./chain/recover";
import { startPostgres } from "./postgres/postgres";
import { ensureShieldedKeys } from "./shielded-keys";
import { runSolana } from "./solana/run";
import { runStellarSimulator } from "./stellar/run";

export function runPostgres(dataDir: string, databaseUrl: string): Promise<Stoppable> {
  return keepRunning("PostgreSQL", () => startPostgres(dataDir, databaseUrl));
}

export async function runChains(
  dataDir: string,
  config: Config,
  storedTransactions: ChainOptions["storedTransactions"],
  committeeKeys?: ChainOptions["committeeKeys"],
): Promise<Stoppable> {
  const relayer = privateKeyToAddress(config.relayerKey);
  const { networks } = config;
  const swaps = config.local
    ? {
        admin: privateKeyToAddress(config.local.demoKey),
        solver: privateKeyToAddress(config.local.solverKey),
        networks: networks.filter(({ contracts }) => contracts.router),
      }
    : undefined;
  const shieldedKey = config.shieldedKeys ? await ensureShieldedKeys(config.shieldedKeys) : undefined;
  return startTogether([
    ...runSolana(dataDir, config),
    ...runStellarSimulator(dataDir, config),
    ...networks.map((network) => {
      const options = {
        dataDir,
        network,
        relayer,
        storedTransactions,
        committeeKeys,
        swaps,
        networks,
        shieldedKey,
      };
      return network.bite
        ? runBiteChain(options, config)
        : keepRunning(network.label, () => startChain(options));
    }),
  ]);
}
