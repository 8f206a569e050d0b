import { and, eq, inArray, type SQL } from "drizzle-orm";
import type { RpcTransactionReceipt } from "viem";
import type { Db } from "../db/connect";
import { chargeGas } from "./gas-budget";
import { type ExpectedLog, type RelayerTransaction, relayerCalls, relayerTransactions } from "./tables";

/**
 * Marks a transaction mined and judges each of its calls by its own log, not by the receipt's status.
 * `mayBeUnopened` says whether it was encrypted to a committee that may have left before it was ordered.
 */
export async function recordReceipt(
  tx: Db,
  { id: transactionId, sender, gasUsed: charged }: RelayerTransaction,
  receipt: RpcTransactionReceipt,
  mayBeUnopened: () => Promise<boolean>,
): Promise<void> {
  await tx
    .update(relayerTransactions)
    .set({
      status: "mined",
      hash: receipt.transactionHash,
      block: Number(receipt.blockNumber),
      gasUsed: BigInt(receipt.gasUsed),
      missingSince: null,
    })
    .where(eq(relayerTransactions.id, transactionId));

  const stillSent = and(eq(relayerCalls.transactionId, transactionId), eq(relayerCalls.status, "sent"));
  const calls = await tx
    .select({
      id: relayerCalls.id,
      expectedLog: relayerCalls.expectedLog,
      network: relayerCalls.network,
      sponsor: relayerCalls.sponsor,
    })
    .from(relayerCalls)
    .where(stillSent);
  if (charged === null) await chargeGas(tx, sender, calls, Number(receipt.gasUsed));
  const logged = new Set(receipt.logs.map(logKey));
  const done = calls
    .filter(
      ({ expectedLog }) => receipt.status === "0x1" && (!expectedLog || logged.has(logKey(expectedLog))),
    )
    .map((call) => call.id);

  await tx.update(relayerCalls).set({ status: "done" }).where(inArray(relayerCalls.id, done));
  if (done.length === calls.length) return;
  if (done.length === 0 && (await mayBeUnopened())) {
    await tx.update(relayerCalls).set({ status: "queued", transactionId: null }).where(stillSent);
    return;
  }
  await tx
    .update(relayerCalls)
    .set(
      calls.length > 1
        ? { status: "queued", batchable: false, transactionId: null }
        : { status: "failed", reason: "reverted on chain", failedBlock: Number(receipt.blockNumber) },
    )
    .where(stillSent);
}

/** Makes mined transactions pending again, because the chain no longer holds them. */
export async function reopenTransactions(tx: Db, which: SQL | undefined): Promise<void> {
  const reopened = await tx
    .update(relayerTransactions)
    .set({ status: "pending", block: null })
    .where(and(which, eq(relayerTransactions.status, "mined")))
    .returning({ id: relayerTransactions.id });
  const ids = reopened.map((row) => row.id);
  if (ids.length === 0) return;
  await tx
    .update(relayerCalls)
    .set({ status: "sent" })
    .where(and(inArray(relayerCalls.transactionId, ids), eq(relayerCalls.status, "done")));
}

function logKey(log: ExpectedLog): string {
  return [log.address, ...log.topics].join().toLowerCase();
}
