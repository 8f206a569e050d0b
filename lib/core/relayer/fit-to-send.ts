import { and, eq, lt } from "drizzle-orm";
import { secondsFromNow } from "../db/columns";
import type { Db } from "../db/connect";
import { currentFees, type Sender, sentBy } from "./sender";
import { type RelayerCall, relayerTransactions } from "./tables";

export const MAX_BATCH_GAS = 15_000_000n;

const STUCK_AFTER_BLOCKS = 6;

const LEFT_TO_OTHERS_MS = 3000;

/**
 * An account that is stuck or could not pay for a full batch leaves the shared calls to the others.
 * If none of them takes a call, the first account does after all.
 */
export async function withoutOthersShare(
  sender: Sender,
  tx: Db,
  calls: RelayerCall[],
): Promise<RelayerCall[]> {
  if (!calls.some(({ batchable }) => batchable) || (await isFitToSend(sender, tx))) return calls;
  if (sender.spare) return [];
  return calls.filter(
    ({ batchable, createdAt }) => !batchable || Date.now() - createdAt.getTime() > LEFT_TO_OTHERS_MS,
  );
}

async function isFitToSend(sender: Sender, tx: Db): Promise<boolean> {
  const { chain, account } = sender;
  const { blockTimeMs, confirmations } = chain.network;
  const overdue = lt(
    relayerTransactions.createdAt,
    secondsFromNow((-(STUCK_AFTER_BLOCKS + confirmations) * Math.max(1000, blockTimeMs)) / 1000),
  );
  if (
    (await tx.$count(
      relayerTransactions,
      and(sentBy(sender), eq(relayerTransactions.status, "pending"), overdue),
    )) > 0
  )
    return false;
  const [balance, { maxFeePerGas }] = await Promise.all([
    chain.rpc({ method: "eth_getBalance", params: [account.address, "latest"] }),
    currentFees(sender),
  ]);
  return BigInt(balance) >= MAX_BATCH_GAS * maxFeePerGas;
}
