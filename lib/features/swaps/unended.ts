import { and, asc, eq, inArray, type SQL, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { type Swap, type SwapStep, swapSteps, swaps } from "./tables";

/** Joins a swap to the step by which its own destination filled or closed it. */
export const OUTCOME_OF_SWAP = and(
  eq(swapSteps.requestId, swaps.requestId),
  eq(swapSteps.network, swaps.toNetwork),
  inArray(swapSteps.kind, ["filled", "closed"]),
);

export type Unended = { swap: Swap; outcome: SwapStep | null };

/** Swaps that can still be repaid, oldest first. */
export function findUnended(db: Db, where: SQL | undefined): Promise<Unended[]> {
  return db
    .select({ swap: swaps, outcome: swapSteps })
    .from(swaps)
    .leftJoin(swapSteps, OUTCOME_OF_SWAP)
    .where(and(sql`${swaps.state} in ('requested', 'cancelling')`, where))
    .orderBy(asc(swaps.id));
}
