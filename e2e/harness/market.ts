import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { Miner } from "./miner";
import { send } from "./send";
import { type Solver, startSolver } from "./solver";
import { type Stack, eventually } from "./stack";
import type { TokenSymbol } from "./swaps";

/** For `useStack`. The supervisor would bring its own solver back when a test needs it dead. */
export const MARKET_ENV = { METERLOCK_COMMITTEE: "on", METERLOCK_SOLVER: "off" };

export type Market = {
  solver: Solver;
  base: Miner;
  fuji: Miner;
  /** SIGKILL, then `meanwhile`, and returns once the part runs again. */
  crash(part: "solver" | "server", meanwhile?: () => unknown): Promise<void>;
};

/** A solver and both chains' blocks in the hands of a test file. Each test starts with all three running. */
export function useMarket(stack: Stack, tokens: TokenSymbol[], env?: Record<string, string>): Market {
  const market = {
    async crash(part, meanwhile) {
      await (part === "solver" ? market.solver.kill() : stack.instance.killChild("server"));
      await meanwhile?.();
      if (part === "solver") await market.solver.start();
      else await eventually(async () => expect((await send(`${stack.url}/health`)).status).toBe(200));
    },
  } as Market;

  beforeAll(async () => {
    [market.base, market.fuji] = await Promise.all([Miner.takeOver(stack.base), Miner.takeOver(stack.fuji)]);
    market.solver = await startSolver(stack, tokens, env);
  });
  afterEach(async () => {
    market.base.resume();
    market.fuji.resume();
    await market.solver.start();
  });
  afterAll(async () => {
    await Promise.all([market.solver?.stop(), market.base?.pause(), market.fuji?.pause()]);
  });
  return market;
}
