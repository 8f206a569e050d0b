import { ChainUnavailableError } from "../../chain/rpc";
import type { SolanaNodes, Status } from "./node";

export const STATUSES_PER_REQUEST = 256;
/** A node keeps the statuses of 300 slots in memory. Older ones cost it a search. */
const RECENT_SLOTS = 200;

export type Sought = { signature: string; fromSlot: number };

/** The status of each that is in a confirmed block up to `slot`, by signature. Throws unless the node can say for certain. */
export async function findLanded(
  nodes: SolanaNodes,
  sought: Sought[],
  slot: number,
): Promise<Map<string, Status>> {
  const landed = new Map<string, Status>();
  for (let start = 0; start < sought.length; start += STATUSES_PER_REQUEST) {
    const some = sought.slice(start, start + STATUSES_PER_REQUEST);
    const signatures = some.map(({ signature }) => signature);
    let isSearch = some.some(({ fromSlot }) => slot - fromSlot > RECENT_SLOTS);
    let answer = await nodes.ask("getSignatureStatuses", signatures, { searchTransactionHistory: isSearch });
    const isOld = ({ fromSlot }: Sought): boolean => answer.context.slot - fromSlot > RECENT_SLOTS;
    if (!isSearch && some.some(isOld)) {
      isSearch = true;
      answer = await nodes.ask("getSignatureStatuses", signatures, { searchTransactionHistory: true });
    }
    if (answer.context.slot < slot || answer.value.length !== some.length) throw behind(nodes);
    const missing = some.filter((one, i) => !answer.value[i] && isOld(one));
    if (missing.length > 0) await requireHistory(nodes, Math.min(...missing.map(({ fromSlot }) => fromSlot)));
    for (const [i, signature] of signatures.entries()) {
      const status = answer.value[i];
      if (!status || status.slot > slot) continue;
      if (status.confirmationStatus === "processed") throw behind(nodes);
      landed.set(signature, status);
    }
  }
  return landed;
}

/** A node that has dropped a block answers as if it had been empty. */
export async function requireHistory({ ask, network }: SolanaNodes, fromSlot: number): Promise<void> {
  if ((await ask("getFirstAvailableBlock")) > fromSlot)
    throw new ChainUnavailableError(network.id, `it has no history back to slot ${fromSlot}`);
}

export function behind({ network }: SolanaNodes): ChainUnavailableError {
  return new ChainUnavailableError(network.id, "it has fallen behind");
}
