import { and, eq } from "drizzle-orm";
import { encodeFunctionData, type Hex } from "viem";
import { MAX_REPAYMENTS } from "@/lib/core/committee/sign-request";
import { trySign } from "@/lib/core/committee/try-sign";
import { runErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { swapSteps, swaps } from "@/lib/features/swaps/tables";
import { findUnended, type Unended } from "@/lib/features/swaps/unended";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { findPost, type Post, type Solver } from "./solver";

const BATCH_GAS = 400_000n;
const GAS_PER_REPAYMENT = 80_000n;

/** Asks this network's router to repay the solver's fills. A batch is of one token, so a frozen token holds up no other. */
export async function collectRepayments(solver: Solver, source: Post): Promise<void> {
  const { db, network } = source.chain;
  const lanes = new Map<string, Unended[]>();
  for (const fill of await findUnended(
    db,
    and(eq(swaps.network, network.id), eq(swapSteps.solver, solver.address)),
  )) {
    const name = `repay ${fill.swap.toNetwork} ${fill.swap.tokenIn}`;
    if (!lanes.get(name)?.push(fill)) lanes.set(name, [fill]);
  }

  const seenAt = ({ outcome }: Unended): number => outcome?.createdAt.getTime() ?? 0;
  const ripe = [...lanes].filter(
    ([, fills]) =>
      fills.length >= MAX_REPAYMENTS || fills.some((fill) => Date.now() - seenAt(fill) >= solver.batchMs),
  );
  await runErrands(
    source,
    ripe.map(([name, fills]) => ({
      name,
      prepare: () =>
        prepareBatch(
          solver,
          source,
          fills.toSorted((a, b) => seenAt(a) - seenAt(b)),
        ),
    })),
  );
}

/** Members sign a batch only if all of it is deep enough for them, so while they refuse, the newer half is left for the next. */
async function prepareBatch(
  solver: Solver,
  { chain, router }: Post,
  fills: Unended[],
): Promise<CallRequest | undefined> {
  const destination = findPost(solver, fills[0]?.swap.toNetwork ?? "");
  if (!destination) return undefined;
  const chains = { chainId: chain.network.chainId, otherChainId: destination.chain.network.chainId };
  for (let count = Math.min(fills.length, MAX_REPAYMENTS); count > 0; count = Math.floor(count / 2)) {
    const requestIds: Hex[] = fills.slice(0, count).map(({ swap }) => swap.requestId);
    const signature = await trySign(solver.committee, {
      purpose: "swap",
      action: "repay",
      ...chains,
      router,
      solver: solver.address,
      requestIds,
    });
    if (!signature) continue;
    const data = encodeFunctionData({
      abi: routerAbi,
      functionName: "rebalanceSolverBatch",
      args: [solver.address, requestIds, signature],
    });
    return { to: router, data, gas: BATCH_GAS + GAS_PER_REPAYMENT * BigInt(count) };
  }
  return undefined;
}
