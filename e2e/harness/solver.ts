import type { Address } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { expect } from "vitest";
import type { SolverView } from "@/lib/features/swaps/views";
import { type Command, meterlock } from "./command";
import { send, succeeded } from "./send";
import { type Stack, eventually } from "./stack";
import { type TokenSymbol, give } from "./swaps";

export type Solver = {
  address: Address;
  /** Does nothing while it runs. */
  start(): Promise<void>;
  kill(): Promise<void>;
  stop(): Promise<void>;
};

/** A `meterlock solver` with a key of its own and 1,000 of each of `tokens` on both chains, once it is quoting. */
export async function startSolver(
  stack: Stack,
  tokens: TokenSymbol[],
  env: Record<string, string> = {},
): Promise<Solver> {
  const key = generatePrivateKey();
  const address = privateKeyToAddress(key);
  let running: Command | undefined;

  async function start(): Promise<void> {
    const command = (running ??= meterlock(["solver"], {
      ...stack.instance.env,
      ...env,
      METERLOCK_SOLVER_KEY: key,
    }));
    await command.waitUntil(() => command.output().includes("the solver is running"));
  }

  async function end(signal: NodeJS.Signals): Promise<void> {
    await running?.signal(signal);
    running = undefined;
  }

  const chains = [stack.base, stack.fuji];
  await Promise.all(
    chains.flatMap((chain) => tokens.map((token) => give(stack, chain, address, "1000", token))),
  );
  await start();
  await eventually(async () => {
    const { solvers } = succeeded(await send<{ solvers: SolverView[] }>(`${stack.url}/v1/swaps/solvers`));
    const inventory = solvers.find((solver) => solver.address === address)?.inventory;
    expect(inventory?.filter(({ amount }) => amount !== "0")).toHaveLength(chains.length * tokens.length);
  });
  return { address, start, kill: () => end("SIGKILL"), stop: () => end("SIGTERM") };
}
