import { privateKeyToAccount } from "viem/accounts";
import type { Loop } from "./async/loop";
import { type Chain, connectChain } from "./chain/chain";
import { tokenProblem } from "./chain/check-token";
import { WrongChainError } from "./chain/failover";
import { type Committee, createCommittee } from "./committee/committee";
import { type Config, configuredTokens, type NetworkConfig, repeatedNetwork } from "./config/config";
import { ConfigError } from "./config/config-error";
import { type Connection, connect, type Db } from "./db/connect";
import { createSignals, type Signals } from "./db/signals";
import { createEgress, type Egress } from "./egress/egress";
import { createLog, type Log } from "./log";
import { createEvmRail } from "./rails/evm/rail";
import type { Rail } from "./rails/rail";
import { createStations } from "./rails/create-stations";
import type { Station } from "./rails/station";
import { createRelayer, type Relayer } from "./relayer/relayer";
import { createVault, type Vault } from "./vault/vault";
import { createWatcher, type Watcher } from "./watcher/watcher";

export type EvmNetwork = { chain: Chain; relayer: Relayer; spares: Relayer[]; watcher: Watcher };

/** The parts that do I/O. Every feature function takes this first. */
export type Core = {
  config: Config;
  log: Log;
  db: Db;
  /** A second pool, for work that requests wait on and so must not queue behind them. */
  background: Connection;
  signals: Signals;
  vault: Vault;
  egress: Egress;
  rails: Rail[];
  /** The rails outside the EVM. */
  stations: Station[];
  committee: Committee | null;
  /** For features that call contracts, and so exist on EVM networks only. */
  evm: EvmNetwork[];
  /** The running background loops by name. `/health` reports on them and `close` stops them. */
  loops: Map<string, Loop>;
  close: () => Promise<void>;
};

/** Connects the parts. Nothing is sent or watched until `startChains`. */
export function createCore(config: Config): Core {
  const log = createLog(config.logLevel);
  const requests = connect(config.databaseUrl, 12, log);
  const background = connect(
    config.databaseUrl,
    16 + (3 + config.spareRelayerKeys.length) * config.networks.length,
    log,
  );
  const signals = createSignals(config.databaseUrl, log);
  const egress = createEgress(config.egress);
  const account = privateKeyToAccount(config.relayerKey);
  const loops = new Map<string, Loop>();

  const chains: Chain[] = [];
  const dial = (network: NetworkConfig): Chain => {
    const chain = connectChain(network, background.db, signals, log);
    chains.push(chain);
    return chain;
  };

  const evm = config.networks.map((network) => {
    // The relayer and watcher have their own connections, so that a flood of verifications cannot queue ahead of them.
    const reserved = dial(network);
    const watcher = createWatcher(reserved);
    const shares = config.spareRelayerKeys.length > 0;

    const spares = config.spareRelayerKeys.map((key) =>
      createRelayer({ chain: reserved, account: privateKeyToAccount(key), spare: true, shares }),
    );
    return {
      chain: dial(network),
      watcher,
      spares,
      relayer: createRelayer({ chain: reserved, account, shares }, watcher),
    };
  });

  const stations = createStations(config, { db: background.db, signals, log });

  return {
    config,
    log,
    db: requests.db,
    background,
    signals,
    vault: createVault(config.masterKeys, config.kms),
    egress,
    rails: [
      ...evm.map(({ chain, relayer, watcher }) => createEvmRail(chain, relayer, watcher)),
      ...stations.map(({ rail }) => rail),
    ],
    stations,
    committee: config.rosterFile ? createCommittee(config.rosterFile, requests.db, log) : null,
    evm,
    loops,
    close: async () => {
      await Promise.all([...loops.values()].map((loop) => loop.stop()));
      await Promise.all([
        egress.close(),
        signals.close(),
        ...[...chains, ...stations].map((part) => part.close()),
      ]);
      await Promise.all([requests.pool.end(), background.pool.end()]);
    },
  };
}

/**
 * Throws if a node serves another chain, or shows that a token is not as configured.
 * One that is down is only logged, and its chain id is checked when it is next asked.
 */
export async function checkChains({ evm, stations, config }: Core): Promise<void> {
  const repeated = repeatedNetwork(config.networks);
  if (repeated) throw new ConfigError(repeated);
  await Promise.all(stations.map((station) => station.check()));
  for (const [network, faults] of await Promise.all(
    evm.map(async ({ chain }) => [chain, await chain.checkNodes()] as const),
  )) {
    for (const [i, err] of faults.entries()) {
      if (err instanceof WrongChainError) throw err;
      if (err) network.log.warn({ err, node: i + 1 }, "a node is not answering");
    }
    if (!network.network.local && faults.includes(null)) await checkTokens(network);
  }
}

async function checkTokens({ network, rpc, log }: Chain): Promise<void> {
  const problems = await Promise.all(
    configuredTokens(network).map((token) =>
      tokenProblem(rpc, network.chainId, token).catch((err: unknown) =>
        log.warn({ err, token: token.symbol }, "a token could not be checked"),
      ),
    ),
  );
  const found = problems.filter(Boolean).join(" ");
  if (found) throw new ConfigError(`On ${network.name}: ${found} Correct it in METERLOCK_CONFIG.`);
}

export async function startChain(
  { loops }: Core,
  { chain, watcher, relayer, spares }: EvmNetwork,
): Promise<void> {
  loops.set(`watcher ${chain.network.id}`, await watcher.start());
  loops.set(`relayer ${chain.network.id}`, relayer.start());
  for (const [i, spare] of spares.entries()) loops.set(`relayer ${chain.network.id} ${i + 2}`, spare.start());
}

/** Starts the stations, and these EVM networks. */
export async function startChains(core: Core, evm: EvmNetwork[] = core.evm): Promise<void> {
  for (const network of evm) await startChain(core, network);
  for (const { rail, placeCursor, start } of core.stations) {
    await placeCursor();
    for (const [name, loop] of Object.entries(await start()))
      core.loops.set(`${name} ${rail.network.id}`, loop);
  }
}

export function findEvm({ evm }: Core, rail: Rail): EvmNetwork | undefined {
  return evm.find(({ chain }) => chain.network === rail.network);
}
