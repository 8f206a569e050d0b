import { and, asc, desc, eq, inArray, or, type SQL, sql } from "drizzle-orm";
import type { Hex } from "viem";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { addressField } from "@/lib/core/http/fields";
import { beforeCursor, type Page, pageQuery, toPage } from "@/lib/core/http/paging";
import { confirmedHeight } from "@/lib/core/watcher/blocks";
import { routersOf } from "./routers";
import { type Swap, type SwapStep, swapSteps, swaps } from "./tables";
import { OUTCOME_OF_SWAP } from "./unended";
import { SWAP_STATUSES, type SwapStatus, type SwapView } from "./views";

export const swapsQuery = pageQuery.extend({
  address: addressField.optional().describe("The sender or the recipient"),
  status: z.enum(SWAP_STATUSES).optional(),
  format: z.enum(["json", "csv"]).default("json"),
});

const STATUS = sql<SwapStatus>`case
  when ${swaps.state} in ('repaid', 'refunded') then ${swaps.state}
  when ${swapSteps.kind} = 'filled' then 'filled'
  when ${swaps.state} = 'requested' then 'requested' else 'cancelling' end`;

export async function findSwap(core: Core, requestId: string): Promise<SwapView> {
  const load = async (): Promise<SwapView | undefined> =>
    (await loadSwaps(core.db, eq(swaps.requestId, requestId.toLowerCase() as Hex), 1)).items[0];
  const known = await load();
  if (known) return known;
  // A caller who has just had its receipt can be ahead of the watcher.
  await Promise.allSettled(
    routersOf(core).map(async ({ chain, watcher }) => watcher.reach(await confirmedHeight(chain))),
  );
  const fresh = await load();
  if (!fresh) throw notFound("swap");
  return fresh;
}

export function listSwaps({ db }: Core, query: z.output<typeof swapsQuery>): Promise<Page<SwapView>> {
  const { address, status } = query;
  const involved = address && or(eq(swaps.sender, address), eq(swaps.recipient, address));
  return loadSwaps(
    db,
    and(involved, status && eq(STATUS, status), beforeCursor(swaps.id, query)),
    query.limit,
  );
}

async function loadSwaps(db: Db, where: SQL | undefined, limit: number): Promise<Page<SwapView>> {
  const rows = await db
    .select({ id: swaps.id, swap: swaps, status: STATUS })
    .from(swaps)
    .leftJoin(swapSteps, OUTCOME_OF_SWAP)
    .where(where)
    .orderBy(desc(swaps.id))
    .limit(limit + 1);
  const { items, nextCursor } = toPage(rows, { limit });
  const ids = items.map(({ swap }) => swap.requestId);
  const steps = await db
    .select()
    .from(swapSteps)
    .where(inArray(swapSteps.requestId, ids))
    .orderBy(asc(swapSteps.id));
  return {
    items: items.map(({ swap, status }) =>
      toSwapView(
        swap,
        status,
        steps.filter(({ requestId }) => requestId === swap.requestId),
      ),
    ),
    nextCursor,
  };
}

function toSwapView(swap: Swap, status: SwapStatus, steps: SwapStep[]): SwapView {
  const { requestId, toNetwork, sender, recipient, tokenIn, tokenOut } = swap;
  const refundableAt = steps.find(({ kind }) => kind === "refundable")?.value;
  return {
    requestId,
    status,
    fromNetwork: swap.network,
    toNetwork,
    sender,
    recipient,
    tokenIn,
    tokenOut,
    amountIn: String(swap.amountIn),
    amountOut: String(swap.amountOut),
    verificationFee: String(swap.verificationFee),
    solverFee: String(swap.solverFee),
    solver: steps.find(({ kind }) => kind === "filled")?.solver ?? null,
    refundableAt: refundableAt ? new Date(Number(refundableAt) * 1000).toISOString() : null,
    steps: steps.map(({ kind, network, block, transaction, createdAt }) => ({
      kind,
      network,
      block,
      transaction,
      at: createdAt.toISOString(),
    })),
    createdAt: swap.createdAt.toISOString(),
  };
}

const CSV_FIELDS = [
  "requestId",
  "createdAt",
  "status",
  "fromNetwork",
  "toNetwork",
  "sender",
  "recipient",
  "tokenIn",
  "tokenOut",
  "amountIn",
  "amountOut",
  "verificationFee",
  "solverFee",
  "solver",
] as const;

export const SWAP_COLUMNS = Object.fromEntries(
  CSV_FIELDS.map((name) => [name, (swap: SwapView) => swap[name]]),
);
