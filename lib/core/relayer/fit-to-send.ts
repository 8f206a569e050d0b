import { and, eq, lt, or, type SQL, sql } from "drizzle-orm";
import { secondsFromNow } from "../db/columns";
import { goingFees } from "../chain/family";
import type { Db } from "../db/connect";
import { type Sender, sentBy } from "./sender";
import { relayerCalls, relayerTransactions } from "./tables";

export const MAX_BATCH_GAS = 15_000_000n;

const STUCK_AFTER_BLOCKS = 6;

const LEFT_TO_OTHERS_SECONDS = 3;

/**
 * An account that is stuck or could not pay for a full batch leaves the shared calls to the others.
 * If none of them takes a call, the first account does after all.
 */
export async function ownShare(sender: Sender, tx: Db, queued: SQL | undefined): Promise<SQL | undefined> {
  const shared = await tx
    .select({ id: relayerCalls.id })
    .from(relayerCalls)
    .where(and(queued, eq(relayerCalls.batchable, true)))
    .limit(1);
  if (shared.length > 0 && (await isFitToSend(sender, tx))) return undefined;
  if (sender.spare) return sql`false`;
  return or(
    eq(relayerCalls.batchable, false),
    lt(relayerCalls.createdAt, secondsFromNow(-LEFT_TO_OTHERS_SECONDS)),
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
    goingFees(sender.chain),
  ]);
  return BigInt(balance) >= MAX_BATCH_GAS * maxFeePerGas;
}
