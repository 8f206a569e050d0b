import { type Batch, MAX_BATCH, type Step } from "@/lib/protocol/confidential/batch";
import { kindOf, outcomeOf } from "@/lib/protocol/confidential/requests";

const WARY_MS = 60_000;

type Read = (lastId: bigint) => Promise<Batch | undefined>;

/**
 * Chooses how far the next callback goes. It keeps to its choice until the head of the queue moves: members wait for
 * confirmations, and would never catch up with a batch that grew with each block.
 *
 * Only `releaseTo` can spoil a young batch, by cancelling a mint in it. After that, batches stop short of the next pending mint
 * for a while, so that whoever keeps doing it delays the others and cannot starve them.
 */
export function createBatchChooser(
  read: Read,
): (firstId: bigint, lastQueued: bigint) => Promise<Batch | undefined> {
  let chosen: Batch | undefined;
  let waryUntil = 0;

  return async (firstId, lastQueued) => {
    if (chosen?.firstId === firstId) {
      const again = await read(firstId + BigInt(chosen.steps.length - 1));
      if (again?.digest === chosen.digest) return chosen;
      if (again?.firstId === firstId) waryUntil = Date.now() + WARY_MS;
    }
    const furthest = firstId + BigInt(MAX_BATCH - 1);
    let batch = await read(lastQueued < furthest ? lastQueued : furthest);
    const mint = batch?.steps.findIndex((step, i) => i > 0 && isPendingMint(step)) ?? -1;
    if (batch && mint > 0 && Date.now() < waryUntil) batch = await read(batch.firstId + BigInt(mint - 1));
    chosen = batch?.firstId === firstId ? batch : undefined;
    return chosen;
  };
}

function isPendingMint({ request }: Step): boolean {
  return kindOf(request.kind) === "mint" && outcomeOf(request.outcome) === "pending";
}
