import { and, eq, gt, inArray, sql } from "drizzle-orm";
import { type Hex, parseEventLogs, type RpcLog } from "viem";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import type { RouterNetwork } from "./routers";
import { swapSteps, swaps } from "./tables";

const STEP_OF_EVENT = {
  SwapOpened: "requested",
  SolverFeeRaised: "fee_raised",
  SwapFilled: "filled",
  SolverPayoutFulfilled: "repaid",
  SwapRequestCancellationStaged: "cancelling",
  SwapClosed: "closed",
  SwapRefundable: "refundable",
  SwapRequestRefundClaimed: "refunded",
} as const;

const ROWS_PER_INSERT = 1000;

export function followSwaps({ chain, watcher, router }: RouterNetwork): void {
  const network = chain.network.id;
  watcher.subscribe({
    logs: {
      filter: { address: [router], topics: [] },
      apply: async (tx, logs) => {
        for (let i = 0; i < logs.length; i += ROWS_PER_INSERT)
          await record(tx, network, logs.slice(i, i + ROWS_PER_INSERT));
      },
    },
    rewind: async (tx, block) => {
      const undone = await tx
        .delete(swapSteps)
        .where(and(eq(swapSteps.network, network), gt(swapSteps.block, block)))
        .returning();
      const gone = undone.filter(({ kind }) => kind === "requested").map(({ requestId }) => requestId);
      await tx.delete(swaps).where(and(eq(swaps.network, network), inArray(swaps.requestId, gone)));
      await sumUp(
        tx,
        network,
        undone.map(({ requestId }) => requestId),
      );
    },
  });
}

async function record(tx: Db, network: string, logs: RpcLog[]): Promise<void> {
  const opened: (typeof swaps.$inferInsert)[] = [];
  const steps: (typeof swapSteps.$inferInsert)[] = [];
  for (const { eventName, args, blockNumber, transactionHash } of parseEventLogs({ abi: routerAbi, logs })) {
    if (eventName === "SwapRequested") continue;
    steps.push({
      requestId: args.requestId,
      network,
      kind: STEP_OF_EVENT[eventName],
      value: "solverFee" in args ? args.solverFee : "refundableAt" in args ? args.refundableAt : null,
      solver: "solver" in args ? args.solver : null,
      block: Number(blockNumber),
      transaction: transactionHash,
    });
    if (eventName !== "SwapOpened") continue;
    const { terms, ...amounts } = args;
    opened.push({
      ...terms,
      ...amounts,
      id: newId("swap"),
      network,
      toNetwork: `eip155:${terms.dstChainId}`,
      state: "requested",
    });
  }
  if (opened.length > 0) await tx.insert(swaps).values(opened).onConflictDoNothing();
  if (steps.length > 0) await tx.insert(swapSteps).values(steps);
  await sumUp(
    tx,
    network,
    steps.map(({ requestId }) => requestId),
  );
}

/** Sets each swap's state and fee from its latest steps, which serves new blocks and reorgs alike. */
async function sumUp(tx: Db, network: string, requestIds: Hex[]): Promise<void> {
  if (requestIds.length === 0) return;
  const ofSwap = sql`from swap_steps step where step.request_id = s.request_id and step.network = s.network`;
  await tx.execute(sql`
    update swaps s set
      state = (select kind ${ofSwap} and kind not in ('fee_raised', 'filled', 'closed') order by step.id desc limit 1),
      solver_fee = (select value ${ofSwap} and kind in ('requested', 'fee_raised') order by step.id desc limit 1)
    where s.network = ${network} and s.request_id = any(${sql.param(requestIds)})`);
}
