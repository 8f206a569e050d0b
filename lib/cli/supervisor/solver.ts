import { createPublicClient, erc20Abi, type Hex, http } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { serverBundle } from "@/lib/cli/bootstrap/checkout.mjs";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import { startChild } from "@/lib/cli/processes/child";
import { keepRunning, type Stoppable } from "@/lib/cli/processes/keep-running";
import { allTokens, type Config, type NetworkConfig, type TokenConfig } from "@/lib/core/config/config";
import type { SolverView } from "@/lib/features/swaps/views";

const STOCK = "1000000";

/** The local solver, once it is quoting. The faucet stocks it with any token that it has run out of. */
export async function runLocalSolver(dataDir: string, config: Config, key: Hex): Promise<Stoppable> {
  const address = privateKeyToAddress(key);
  const gateway = `http://127.0.0.1:${config.port}`;
  const networks = config.networks.filter(({ contracts }) => contracts.router);
  const assets = networks.flatMap((network) => allTokens(network).map((token) => [network, token] as const));

  const stock = async (network: NetworkConfig, token: TokenConfig): Promise<void> => {
    const client = createPublicClient({ transport: http(network.rpcUrl) });
    if (
      (await client.readContract({
        address: token.address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [address],
      })) > 0n
    )
      return;
    const body = JSON.stringify({ network: network.id, address, token: token.symbol, amount: STOCK });
    const answer = await fetch(`${gateway}/v1/faucet`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    if (!answer.ok) throw new StartError(`The solver got no ${token.symbol}: ${await answer.text()}`);
  };

  const isQuoting = async (): Promise<boolean> => {
    const { solvers } = (await (await fetch(`${gateway}/v1/swaps/solvers`)).json()) as {
      solvers: SolverView[];
    };
    const inventory = solvers.find((solver) => solver.address === address)?.inventory ?? [];
    return (
      networks.every(({ id }) => inventory.some(({ network }) => network === id)) &&
      inventory.every(({ amount }) => amount !== "0")
    );
  };

  await Promise.all(assets.map(([network, token]) => stock(network, token)));
  let started = false;
  return keepRunning("The solver", async () => {
    const env = { ...process.env, METERLOCK_SOLVER_KEY: "", METERLOCK_SOLVER_KEY_FILE: "" };
    const args = [serverBundle, "solver"];
    const child = await startChild(process.execPath, args, {
      name: "solver",
      dataDir,
      env,
      stopSignal: "SIGTERM",
    });
    if (!started) await child.waitUntil(isQuoting);
    started = true;
    return child;
  });
}
