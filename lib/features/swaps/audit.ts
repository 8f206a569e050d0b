import { and, eq, inArray, isNull } from "drizzle-orm";
import { erc20Abi } from "viem";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { allTokens } from "@/lib/core/config/config";
import type { Db } from "@/lib/core/db/connect";
import { routerAbi, SWAP_OUTCOME } from "@/lib/protocol/swaps/abi";
import { type RouterNetwork, routersOf } from "./routers";
import { swapSteps, swaps } from "./tables";
import { OUTCOME_OF_SWAP } from "./unended";

const READS_AT_ONCE = 200;

export async function* auditSwaps({ core, db }: AuditContext): AsyncIterable<Violation> {
  for (const network of routersOf(core)) {
    yield* auditEscrow(network);
    yield* auditEndedWithoutOutcome(db, network);
  }

  for (const [state, wrongOutcome] of [
    ["refunded", "filled"],
    ["repaid", "closed"],
  ] as const) {
    const rows = await db
      .select({ swap: swaps })
      .from(swaps)
      .innerJoin(swapSteps, OUTCOME_OF_SWAP)
      .where(and(eq(swaps.state, state), eq(swapSteps.kind, wrongOutcome)));
    for (const { swap } of rows) {
      yield {
        invariant: "swaps",
        detail: `${swap.requestId} is ${state}, though its destination ${wrongOutcome} it`,
      };
    }
  }
}

/** The snapshot can be behind on this destination and ahead on a source, so the router has the last word. */
async function* auditEndedWithoutOutcome(db: Db, { chain, router }: RouterNetwork): AsyncIterable<Violation> {
  const ended = await db
    .select({ requestId: swaps.requestId, state: swaps.state })
    .from(swaps)
    .leftJoin(swapSteps, OUTCOME_OF_SWAP)
    .where(
      and(
        eq(swaps.toNetwork, chain.network.id),
        inArray(swaps.state, ["repaid", "refundable", "refunded"]),
        isNull(swapSteps.id),
      ),
    );
  for (let start = 0; start < ended.length; start += READS_AT_ONCE) {
    const page = ended.slice(start, start + READS_AT_ONCE);
    const ids = page.map(({ requestId }) => requestId);
    const [standings] = await readContracts(chain, [
      { address: router, abi: routerAbi, functionName: "getStandings", args: [ids] },
    ]);
    for (const [i, { requestId, state }] of page.entries()) {
      const needed = state === "repaid" ? "filled" : "closed";
      if (standings[i]?.outcome !== SWAP_OUTCOME[needed])
        yield {
          invariant: "swaps",
          detail: `${requestId} is ${state}, but its destination has not ${needed} it`,
        };
    }
  }
}

/** Adds up the open swaps from the router's own list, all at one block, rather than trusting its running total. */
async function* auditEscrow({ chain, router }: RouterNetwork): AsyncIterable<Violation> {
  const contract = { address: router, abi: routerAbi } as const;
  const block = await chain.client.getBlockNumber({ cacheTime: 0 });
  const [open] = await readContracts(
    chain,
    [{ ...contract, functionName: "getUnfulfilledSolverRefunds" }],
    block,
  );
  const escrow = new Map<string, bigint>();
  for (let i = 0; i < open.length; i += READS_AT_ONCE) {
    const reads = open
      .slice(i, i + READS_AT_ONCE)
      .map((id) => ({ ...contract, functionName: "getSwapRequest", args: [id] }) as const);
    for (const { tokenIn, amountIn, solverFee } of await readContracts(chain, reads, block)) {
      escrow.set(tokenIn, (escrow.get(tokenIn) ?? 0n) + amountIn + solverFee);
    }
  }

  for (const { address, symbol } of allTokens(chain.network)) {
    const [balance, fees] = await readContracts(
      chain,
      [
        { address, abi: erc20Abi, functionName: "balanceOf", args: [router] },
        { ...contract, functionName: "getTotalVerificationFeeBalance", args: [address] },
      ],
      block,
    );
    const owed = (escrow.get(address) ?? 0n) + fees;
    if (balance < owed)
      yield {
        invariant: "escrow",
        detail: `router on ${chain.network.id} holds ${balance} of ${symbol} and owes ${owed}`,
      };
  }
}
