import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { makeKeys } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { runCommittee } from "@/lib/cli/devnet/committee";
import { startDemoApi } from "@/lib/cli/devnet/demo-api";
import { runChains, runPostgres } from "@/lib/cli/devnet/devnet";
import type { Stoppable } from "@/lib/cli/processes/keep-running";
import { type Config, allTokens } from "@/lib/core/config/config";
import { localPorts } from "@/lib/core/config/local";
import { startBalancer } from "./balancer";
import { buildProduct } from "./build";
import { type Command, meterlock } from "./command";
import type { Instance, InstanceOptions } from "./instance";
import { OutsideChain } from "./production";
import { createSandbox } from "./sandbox";
import { send } from "./send";

export type ProductionInstance = Omit<Instance, "killAll">;

/**
 * Two `serve --no-worker` behind a balancer and two `worker`, in production mode. PostgreSQL, the chains and the
 * committee are the local mode's programs, started here; the roles know them only from METERLOCK_CONFIG.
 */
export async function startProductionInstance({
  env: variables = {},
}: InstanceOptions = {}): Promise<ProductionInstance> {
  await buildProduct({ pages: false });
  const { config, dataDir, sparePort, remove } = await createSandbox(variables);
  const { demoKey, solverKey } = config.local;
  const url = `http://localhost:${config.port}`;
  const env = {
    PORT: String(config.port),
    METERLOCK_ORIGIN: url,
    METERLOCK_HOST: "127.0.0.1",
    METERLOCK_CONFIG: writeNetworks(dataDir, config),
    // Not the sandbox itself, whose relayer key the contracts name and production would refuse as the local mode's.
    METERLOCK_DATA: join(dataDir, "production"),
    DATABASE_URL: config.databaseUrl,
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: config.relayerKey,
    METERLOCK_ADMINS: privateKeyToAddress(demoKey),
    METERLOCK_ALLOW_PRIVATE: "127.0.0.0/8,::1/128",
    METERLOCK_RATE_LIMIT: "20000",
    METERLOCK_BRIDGE_WAIT: "30",
    METERLOCK_DRAIN: "8",
    METERLOCK_SHIELDED_KEYS: config.shieldedKeys ?? "",
    ...variables,
  };
  const [servePorts, workerPorts] = [0, 1].map(() => [sparePort(), sparePort()]);
  const parts: Stoppable[] = [];
  const commands: Command[] = [];
  let roles: Command[] = [];

  function launch(args: string[], changes = {}): Command {
    commands.push(meterlock(args, { ...env, ...changes }));
    return commands.at(-1);
  }

  async function restartRoles(signal: NodeJS.Signals): Promise<void> {
    await Promise.all(roles.map((role) => role.signal(signal)));
    const ports = [...servePorts, ...workerPorts];
    roles = ports.map((port) =>
      launch([
        ...(servePorts.includes(port) ? ["serve", "--no-pages", "--no-worker"] : ["worker"]),
        "--port",
        String(port),
      ]),
    );
    await Promise.all(
      roles.map((role, i) =>
        role.waitUntil(async () => (await send(`http://127.0.0.1:${ports[i]}/health`)).status === 200),
      ),
    );
  }

  async function startSolver(): Promise<void> {
    for (const network of config.networks) {
      const chain = new OutsideChain(network, url);
      for (const token of allTokens(network))
        await chain.deal(privateKeyToAddress(solverKey), "1000000", token);
    }
    await launch(["solver"], {
      METERLOCK_SOLVER_KEY: solverKey,
      METERLOCK_SOLVER_MIN_FEE: "0.00001",
      METERLOCK_SOLVER_BATCH: "1",
    }).waitUntil(async () => {
      const [{ inventory }] = (await send(`${url}/v1/swaps/solvers`)).json.solvers;
      const stocked = inventory.filter(({ amount }) => amount !== "0");
      return stocked.length === config.networks.flatMap(allTokens).length;
    });
  }

  async function stop(): Promise<void> {
    await Promise.all(commands.map((command) => command.signal("SIGKILL")));
    for (const part of parts.toReversed()) await part.stop();
    remove();
  }

  try {
    parts.push(await runPostgres(dataDir, config.databaseUrl));
    const committee = config.rosterFile ? await runCommittee(dataDir, config, config.rosterFile) : undefined;
    if (committee) parts.push(committee);
    // Production refuses development keys. These stand in for a ceremony's.
    if (config.shieldedKeys) await makeKeys(config.shieldedKeys, BigInt(generatePrivateKey()) >> 8n);
    parts.push(await runChains(dataDir, config, async () => [], committee?.keys));
    parts.push(await startDemoApi(localPorts(config.port).demoApi));
    parts.push({ stop: (await startBalancer(config.port, servePorts)).close });
    await restartRoles("SIGTERM");
    if (committee && variables.METERLOCK_SOLVER !== "off") await startSolver();
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    url,
    env,
    config,
    dataDir,
    logs: () => commands.map((command) => command.output()).join("\n"),
    async audit() {
      const audit = meterlock(["audit"], env);
      return { ok: (await audit.exited) === 0, output: audit.output() };
    },
    // Both replicas already run. This is the second one's own address.
    startReplica: async () => ({
      url: `http://localhost:${servePorts[1]}`,
      pid: roles[1].pid,
      kill: async () => void (await roles[1].signal("SIGKILL")),
      stop: async () => void (await roles[1].signal("SIGTERM")),
    }),
    async killChild(name) {
      if (name !== "server") throw new Error(`${name} is not Meterlock's own in production.`);
      await restartRoles("SIGKILL");
    },
    restart: () => restartRoles("SIGTERM"),
    stop,
  };
}

function writeNetworks(dataDir: string, { networks, rosterFile }: Config): string {
  const path = join(dataDir, "networks.json");
  const entries = networks.map(({ id: _id, local: _local, ...entry }) => ({ ...entry, confirmations: 1 }));
  writeFileSync(path, JSON.stringify({ networks: entries, rosterFile: rosterFile ?? undefined }));
  return path;
}
