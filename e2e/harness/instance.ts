import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { recordedPid } from "@/lib/cli/processes/records";
import type { Config } from "@/lib/core/config/config";
import { buildProduct } from "./build";
import { type Command, killProcesses, meterlock, processTree } from "./command";
import { createSandbox } from "./sandbox";

export type Replica = { url: string; pid: number; kill: () => Promise<void>; stop: () => Promise<void> };

export type Instance = {
  url: string;
  env: Record<string, string>;
  config: Config;
  dataDir: string;
  /** What the supervisor, the server and the replicas have written, in every run so far. The demo key is left out. */
  logs: () => string;
  audit: () => Promise<{ ok: boolean; output: string }>;
  /** Another `serve` on the same database and chains. */
  startReplica: () => Promise<Replica>;
  /** SIGKILL for one of `server`, `postgres` or `chain-<id>`. The supervisor then starts it again. */
  killChild: (name: string) => Promise<void>;
  /** SIGKILL for the supervisor, all its descendants and the replicas. */
  killAll: () => Promise<void>;
  /** Starts again on the same data and ports, stopping first if it runs. */
  restart: () => Promise<void>;
  stop: () => Promise<void>;
};

export type InstanceOptions = { pages?: boolean; env?: Record<string, string> };

/** A whole Meterlock under its real supervisor, on ports and in a folder of its own. */
export async function startInstance({
  pages = false,
  env: variables,
}: InstanceOptions = {}): Promise<Instance> {
  await buildProduct({ pages });
  const { config, env, dataDir, sparePort, remove } = await createSandbox(variables);
  const commands: Command[] = [];
  const live = new Set<Command>();

  function launch(args: string[]): Command {
    const command = meterlock(args, env);
    commands.push(command);
    live.add(command);
    void command.exited.then(() => live.delete(command));
    return command;
  }

  async function signalAll(signal: NodeJS.Signals): Promise<void> {
    for (const command of [...live].toReversed()) await command.signal(signal);
  }

  async function restart(): Promise<void> {
    await signalAll("SIGTERM");
    const supervisor = launch(pages ? ["start"] : ["start", "--no-pages"]);
    await supervisor.waitUntil(() => supervisor.output().includes("Ctrl-C"));
  }

  async function startReplica(): Promise<Replica> {
    const port = sparePort();
    const url = `http://localhost:${port}`;
    const replica = launch(["serve", "--no-pages", "--port", String(port)]);
    await replica.waitUntil(async () => (await fetch(`${url}/health`)).ok);
    return {
      url,
      pid: replica.pid,
      kill: async () => void (await replica.signal("SIGKILL")),
      stop: async () => void (await replica.signal("SIGTERM")),
    };
  }

  function logs(): string {
    const serverLog = join(dataDir, "logs/server.log");
    const printed = commands.map((command) => command.output().replace(/^curl .*$/m, ""));
    return [...printed, existsSync(serverLog) ? readFileSync(serverLog, "utf8") : ""].join("\n");
  }

  await restart().catch((error: Error) => {
    remove();
    throw error;
  });
  return {
    url: `http://localhost:${config.port}`,
    env,
    config,
    dataDir,
    logs,
    startReplica,
    restart,
    async audit() {
      const audit = meterlock(["audit"], env);
      return { ok: (await audit.exited) === 0, output: audit.output() };
    },
    async killChild(name) {
      const pid = recordedPid(dataDir, name);
      if (!pid) throw new Error(`${name} is not running.`);
      await killProcesses([pid]);
    },
    async killAll() {
      await killProcesses([...live].flatMap(({ pid }) => processTree(pid)));
      await signalAll("SIGKILL");
    },
    stop: () => signalAll("SIGTERM").then(remove),
  };
}
