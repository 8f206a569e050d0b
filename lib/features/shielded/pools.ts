import type { Address } from "viem";
import { oncePer } from "@/lib/core/async/memoize";
import type { TokenConfig } from "@/lib/core/config/config";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { requireRail } from "@/lib/core/rails/find-rail";
import type { Rail } from "@/lib/core/rails/rail";
import { formatUsd, parseUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import type { PoolId } from "@/lib/protocol/shielded/context";
import { refusal } from "./errors";

export type Pool = EvmNetwork &
  PoolId & {
    /** Its key in the tables. */
    id: string;
    rail: Rail;
    router: Address | undefined;
    token: TokenConfig;
    /** The least that is relayed, in base units. */
    minimum: bigint;
  };

/** One deposit could otherwise be claimed a base unit at a time, each at the operator's cost. */
const LEAST_IN_PRODUCTION = parseUsd("0.10");

export const poolsOf = oncePer((core: Core): Pool[] =>
  core.evm.flatMap((evm) => {
    const { id, chainId, contracts, tokens } = evm.chain.network;
    const { shieldedPool: pool, payoutRouter: router } = contracts;
    const [token] = tokens;
    if (!pool) return [];
    const unit = toUsd(1n, token.decimals);
    const { local, guards } = core.config;
    const least = local || guards.minPayment > LEAST_IN_PRODUCTION ? guards.minPayment : LEAST_IN_PRODUCTION;
    const minimum = (least + unit - 1n) / unit || 1n;
    return [
      { ...evm, id: `${id} ${pool}`, chainId, pool, router, token, minimum, rail: requireRail(core, id) },
    ];
  }),
);

export function requirePool(core: Core, network: string): Pool {
  const rail = requireRail(core, network);
  const pool = poolsOf(core).find((candidate) => candidate.rail === rail);
  if (pool) return pool;
  const others = poolsOf(core).map(({ chain }) => chain.network.name);
  const remedy = others.length > 0 ? `Use ${others.join(" or ")}.` : "No network of this instance has one.";
  throw refusal("no_shielded_pool", `${rail.network.name} has no shielded pool. ${remedy}`);
}

export function poolById(core: Core, id: string): Pool | undefined {
  return poolsOf(core).find((pool) => pool.id === id);
}

/** Raised when a pool's tables have changed, or an admin has decided something. */
export function poolSignal({ id }: Pick<Pool, "id">): string {
  return `shielded ${id}`;
}

export function requireMinimum({ minimum, token }: Pool, amount: bigint): void {
  if (amount >= minimum) return;
  const [least, given] = [minimum, amount].map((units) => formatUsd(toUsd(units, token.decimals)));
  throw refusal("amount_too_small", `This instance pays the gas for ${least} or more, and this is ${given}.`);
}

export function amountView({ token }: Pool, amount: bigint): { amount: string; amountUsd: number } {
  return { amount: String(amount), amountUsd: usdToJson(toUsd(amount, token.decimals)) };
}
