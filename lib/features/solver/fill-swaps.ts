import { and, eq, isNull } from "drizzle-orm";
import { encodeFunctionData, size } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { readErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { type Swap, swapSteps, swaps } from "@/lib/features/swaps/tables";
import { findUnended } from "@/lib/features/swaps/unended";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import type { Hook } from "@/lib/protocol/swaps/permit2";
import { isWorthFilling, worthOf } from "@/lib/protocol/swaps/pricing";
import type { Inventory } from "./inventory";
import { findPost, type Post, type Rates, type Solver } from "./solver";

const FILL_GAS = 400_000n;
const MAX_HOOK_GAS = 2_000_000n;
/** What one byte of a hook costs a fill, at most, in calldata, memory and hashing. */
const GAS_PER_HOOK_BYTE = 60n;
const GAS_PER_HOOK = 25_000n;

/** The open swaps to this network that pay well enough, oldest first. */
export async function findWorthwhile(solver: Solver, { chain }: Post, rates: Rates): Promise<Swap[]> {
  const open = await findUnended(
    chain.db,
    and(eq(swaps.toNetwork, chain.network.id), eq(swaps.state, "requested"), isNull(swapSteps.id)),
  );
  return open.map(({ swap }) => swap).filter((swap) => pays(solver, rates, swap, FILL_GAS));
}

/** Sends a fill for each swap that the inventory covers, and takes what is promised off the inventory. */
export async function fillSwaps(
  solver: Solver,
  post: Post,
  rates: Rates,
  open: Swap[],
  inventory: Inventory,
): Promise<void> {
  const errandOf = await readErrands(post, open.map(nameOf));
  const spend = ({ tokenOut, amountOut }: Swap): void =>
    void inventory.set(tokenOut, (inventory.get(tokenOut) ?? 0n) - amountOut);
  open.filter((swap) => errandOf(nameOf(swap)).state === "underWay").forEach(spend);

  for (const swap of open) {
    const errand = errandOf(nameOf(swap));
    if (errand.state !== "due" || (inventory.get(swap.tokenOut) ?? 0n) < swap.amountOut) continue;
    const call = await prepareFill(solver, post, swap).catch((err: unknown) => {
      post.chain.log.warn({ err, requestId: swap.requestId }, "a swap's hooks could not be read");
    });
    if (call && call.gas <= FILL_GAS + MAX_HOOK_GAS && pays(solver, rates, swap, call.gas)) {
      await errand.send(call);
      spend(swap);
    } else await errand.postpone();
  }
}

/** A raised fee is a new errand, so that it does not sit out the rest of one that was passed over. */
function nameOf({ requestId, solverFee, hooked }: Swap): string {
  return hooked ? `fill ${requestId} ${solverFee}` : `fill ${requestId}`;
}

/** The least fee stands for the gas of a plain fill, so it grows with what hooks add. */
function pays({ tariff }: Solver, rates: Rates, swap: Swap, gas: bigint): boolean {
  const [rateIn, rateOut] = [rates(swap.network, swap.tokenIn), rates(swap.toNetwork, swap.tokenOut)];
  if (!rateIn || !rateOut) return false;
  const repaid = swap.amountIn - swap.verificationFee + swap.solverFee;
  const minFeeUsd = (tariff.minFeeUsd * gas) / FILL_GAS;
  return isWorthFilling(worthOf(repaid, rateIn), worthOf(swap.amountOut, rateOut), { ...tariff, minFeeUsd });
}

async function prepareFill(solver: Solver, { router }: Post, swap: Swap): Promise<CallRequest | undefined> {
  const source = findPost(solver, swap.network);
  if (!source) return undefined;
  const { requestId, sender, recipient, tokenIn, tokenOut, amountOut, nonce } = swap;
  const [{ preHooks, postHooks }] = swap.hooked
    ? await readContracts(source.chain, [
        { address: source.router, abi: routerAbi, functionName: "getSwapRequest", args: [requestId] },
      ])
    : [{ preHooks: [], postHooks: [] }];

  const chainId = BigInt(source.chain.network.chainId);
  const args = [
    solver.address,
    requestId,
    sender,
    recipient,
    tokenIn,
    tokenOut,
    amountOut,
    chainId,
    nonce,
    preHooks,
    postHooks,
  ] as const;
  const carried = [...preHooks, ...postHooks].reduce((sum, hook) => sum + carryingGas(hook), 0n);
  const run = postHooks.reduce((sum, { gasLimit }) => sum + (gasLimit * 11n) / 10n, 0n);
  return {
    to: router,
    data: encodeFunctionData({ abi: routerAbi, functionName: "relayTokens", args }),
    gas: FILL_GAS + carried + run,
  };
}

function carryingGas({ callData }: Hook): bigint {
  return GAS_PER_HOOK + BigInt(size(callData)) * GAS_PER_HOOK_BYTE;
}
