import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import pg from "pg";
import { type Address, type Hex, erc20Abi, parseEther, parseUnits, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { recordedPid } from "@/lib/cli/processes/records";
import type { NetworkConfig, TokenConfig } from "@/lib/core/config/config";
import { buildProduct } from "./build";
import { Chain } from "./chain";
import { type Command, killProcesses, meterlock } from "./command";
import { listen } from "./origin";
import { newWallet } from "./payer";
import { claimPorts } from "./ports";
import { startServices } from "./services";

/** Production has no faucet, so anvil itself writes the balances. */
export class OutsideChain extends Chain {
  private dealing: Promise<unknown> = Promise.resolve();

  override fund(address: Address, usd: string): Promise<void> {
    return this.deal(address, usd, this.network.tokens[0]);
  }

  /** Adds whole tokens, and gas if the address has none. */
  deal(address: Address, amount: string, token: TokenConfig): Promise<void> {
    const dealt = this.dealing.then(async () => {
      const read = {
        address: token.address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [address],
      } as const;
      const balance = (await this.client.readContract(read)) + parseUnits(amount, token.decimals);
      await this.rpc("anvil_dealERC20", address, token.address, toHex(balance));
      if ((await this.client.getBalance({ address })) === 0n)
        await this.rpc("anvil_setBalance", address, toHex(parseEther("0.1")));
    });
    this.dealing = dealt.catch(() => {});
    return dealt;
  }
}

/** Stands before a node. `fault` may answer a request itself, before or after passing it on. */
export async function startRpcProxy(rpcUrl: string) {
  const proxy = { url: "", requests: 0, fault: undefined };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => "{}");
    const pass = async () =>
      (await fetch(rpcUrl, { method: "POST", headers: { "content-type": "application/json" }, body })).text();
    proxy.requests++;
    try {
      if (!(await proxy.fault?.(JSON.parse(body), response, pass))) response.end(await pass());
    } catch {
      response.destroy();
    }
  });
  proxy.url = (await listen(server)).url;
  return proxy;
}

/** A PostgreSQL and a chain that Meterlock did not start, and the means to run its roles against them. */
export async function startProduction(variables: Record<string, string> = {}) {
  await buildProduct({ pages: false });
  const [services, ports] = await Promise.all([startServices(), claimPorts()]);
  const { config, dataDir } = services;
  const network = config.networks[0] as NetworkConfig;
  const chain = new OutsideChain(network, "");
  const nodes = await Promise.all([0, 1].map(() => startRpcProxy(network.rpcUrl)));
  const relayerKeys: Hex[] = [generatePrivateKey(), generatePrivateKey()];
  const relayers = relayerKeys.map((key) => privateKeyToAddress(key));
  for (const address of relayers) await chain.rpc("anvil_setBalance", address, toHex(parseEther("100")));

  function configFile(name: string, changes: object = {}): string {
    const { chainId, blockTimeMs, tokens } = network;
    const entry = {
      chainId,
      name: network.name,
      blockTimeMs,
      tokens,
      confirmations: 1,
      rpcUrl: nodes[0].url,
      fallbackRpcUrls: [nodes[1].url],
      ...changes,
    };
    writeFileSync(join(dataDir, name), JSON.stringify({ networks: [entry] }));
    return join(dataDir, name);
  }
  const admin = newWallet();
  const env = {
    PORT: String(config.port),
    METERLOCK_HOST: "127.0.0.1",
    METERLOCK_CONFIG: configFile("networks.json"),
    DATABASE_URL: config.databaseUrl,
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: relayerKeys.join(),
    METERLOCK_ADMINS: admin.address,
    METERLOCK_ALLOW_PRIVATE: "127.0.0.1/32",
    METERLOCK_RATE_LIMIT: "20000",
    ...variables,
  };

  const running: Command[] = [];
  async function run(role: "serve" | "worker", changes: object = {}, port = ports.sparePort()) {
    const command = meterlock(
      [role, "--port", String(port), ...(role === "serve" ? ["--no-pages", "--no-worker"] : [])],
      { ...env, ...changes },
    );
    running.push(command);
    const url = `http://localhost:${port}`;
    await command.waitUntil(async () => (await fetch(`${url}/health`)).ok);
    return { ...command, url, port };
  }

  return {
    services,
    env,
    chain,
    nodes,
    relayers,
    admin,
    run,
    configFile,
    /** What every role has written so far. */
    logs: () => running.map((command) => command.output()).join("\n"),
    /** SIGKILL for PostgreSQL, which then starts again and recovers from its log. */
    killDatabase: () => killProcesses([recordedPid(dataDir, "postgres") as number]),
    async audit() {
      const audit = meterlock(["audit"], env);
      return { ok: (await audit.exited) === 0, output: audit.output() };
    },
    async sql(query: string, ...values: unknown[]) {
      const client = new pg.Client(config.databaseUrl);
      await client.connect();
      return (await client.query(query, values).finally(() => client.end())).rows;
    },
    async stop() {
      await Promise.all(running.map((command) => command.signal("SIGKILL")));
      await services.stop();
      ports.release();
    },
  };
}
