import { and, eq, inArray, sql } from "drizzle-orm";
import { newId } from "../db/columns";
import type { Db } from "../db/connect";
import { transact } from "../db/transact";
import { chargeGas } from "../relayer/gas-budget";
import { callsSignal } from "../relayer/relayer";
import type { Failure, Submission } from "./rail";
import type { Ground } from "./station";
import { railSubmissions, type SubmissionRow } from "./tables";

type NewSubmission = Pick<
  typeof railSubmissions.$inferInsert,
  "request" | "maxFee" | "sponsor" | "transaction"
>;

const UNENDED = sql`${railSubmissions.status} in ('queued', 'sent')`;

/** Queues something to send, if `tx` commits, and returns its id. */
export async function enqueueSubmission(
  { network, signals }: Ground,
  tx: Db,
  submission: NewSubmission,
): Promise<string> {
  const id = newId("send");
  await tx.insert(railSubmissions).values({ id, network: network.id, status: "queued", ...submission });
  signals.raise(callsSignal(network.id), tx);
  return id;
}

/** Oldest first. */
export function unendedSubmissions({ network }: Ground, db: Db): Promise<SubmissionRow[]> {
  return db
    .select()
    .from(railSubmissions)
    .where(and(eq(railSubmissions.network, network.id), UNENDED))
    .orderBy(railSubmissions.id);
}

/** Ends a submission once, and charges its sponsor the fee that `sender` paid for it. */
export function endSubmission(
  { network, db, signals }: Ground,
  id: string,
  { sender, fee, failure }: { sender: string; fee: number; failure?: Failure },
): Promise<void> {
  return transact(db, async (tx) => {
    const ended = await tx
      .update(railSubmissions)
      .set({ status: failure ? "failed" : "done", reason: failure?.reason, failedBlock: failure?.block })
      .where(and(eq(railSubmissions.id, id), UNENDED))
      .returning();
    if (fee > 0) await chargeGas(tx, sender, ended, fee);
    signals.raise(callsSignal(network.id), tx);
  });
}

export async function readSubmissions(db: Db, ids: string[]): Promise<Submission[]> {
  const rows = await db.select().from(railSubmissions).where(inArray(railSubmissions.id, ids));
  return rows.map(({ id, transaction, status, reason, failedBlock }) => ({
    id,
    transaction,
    failure: status === "failed" ? { reason: reason ?? "reverted", block: failedBlock ?? 0 } : null,
  }));
}
