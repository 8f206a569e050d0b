import { xdr } from "@stellar/stellar-sdk/minimal";
import { and, eq, sql } from "drizzle-orm";
import { type Loop, startLoop } from "../../async/loop";
import { callsSignal } from "../../relayer/relayer";
import { progressSignal } from "../../watcher/watcher";
import { endSubmission, unendedSubmissions } from "../submissions";
import { followedAuthorizations as followed, railSubmissions } from "../tables";
import type { Parts } from "./parts";
import type { Row, Signed } from "./request";
import { signQueued } from "./sign-queued";

const POLL_MS = 1000;

/** For each transaction: the ledger at which it was last looked for and broadcast, and why a node last refused it. */
type Tries = Map<string, { ledger: number; refusal?: string }>;

/**
 * Sends what is queued. Every replica may run one. A stored transaction is broadcast at each ledger until one has it
 * or its time is up: one node's refusal does not show that no other took it.
 */
export function startSender(parts: Parts): Loop {
  const { network, node, db, signals, log } = parts;
  const tries: Tries = new Map();
  const unended = async (): Promise<Row[]> => (await unendedSubmissions(parts, db)) as Row[];

  const pursueAll = async (rows: Row[], ledger: number): Promise<unknown[]> => {
    const results = await Promise.allSettled(
      rows.map(async (row) => {
        const { transaction: hash, request } = row;
        if (hash && request.signed && tries.get(hash)?.ledger !== ledger)
          await pursue(parts, tries, row, { ...request.signed, hash }, ledger);
      }),
    );
    return results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
  };

  const loop = startLoop(log, "sender", POLL_MS, async () => {
    const rows = await unended();
    const underWay = new Set(rows.map(({ transaction }) => transaction));
    for (const hash of tries.keys()) if (!underWay.has(hash)) tries.delete(hash);
    if (rows.length === 0) return;

    const { number } = await node.head();
    const errors = await pursueAll(rows, number);
    if (rows.some(({ request }) => !request.signed)) {
      errors.push(...(await signQueued(parts)));
      errors.push(...(await pursueAll(await unended(), number)));
    }
    if (errors.length > 0) throw errors[0];
  });
  for (const signal of [callsSignal(network.id), progressSignal(network.id)]) signals.on(signal, loop.wake);
  return loop;
}

async function pursue(
  parts: Parts,
  tries: Tries,
  row: Row,
  signed: Signed & { hash: string },
  ledger: number,
): Promise<void> {
  const { node, keys, log } = parts;
  const { id, request } = row;
  const { hash, envelope, maxTime } = signed;
  const sender = keys.fees.publicKey();
  const { reach, found } = await node.transaction(hash);

  if (found) {
    const isDone = found.status === "SUCCESS";
    const charged = found.envelopeXdr === envelope ? feeOf(found.resultXdr) : 0;
    const fee = charged + (isDone && request.kind === "opening" ? request.reserve : 0);
    const failure = isDone ? undefined : { reason: "transaction_failed", block: found.ledger };
    return endSubmission(parts, id, { sender, fee, failure });
  }
  if (reach.timestamp > maxTime) {
    if (request.kind === "transfer") return requeue(parts, id, hash);
    return endSubmission(parts, id, { sender, fee: 0, failure: { reason: "expired", block: reach.number } });
  }

  const { errorResultXdr } = await node.send(envelope);
  const refusal = errorResultXdr && codeOf(errorResultXdr);
  if (refusal && request.kind === "classic" && (await isCancelled(parts, request.nonce)))
    return endSubmission(parts, id, {
      sender,
      fee: 0,
      failure: { reason: "cancelled", block: reach.number },
    });
  // A sequence number that has moved on is as a rule this very transaction's doing.
  if (refusal && refusal !== "txBadSeq" && refusal !== tries.get(hash)?.refusal)
    log.warn({ transaction: hash, refusal }, "the node refused a transaction");
  tries.set(hash, { ledger, refusal });
}

/** Whether the follower has seen its sequence number go to another transaction. */
async function isCancelled({ db, network }: Parts, nonce: string): Promise<boolean> {
  const cancelled = sql`${followed.detail} -> 'seen' ->> 'outcome' = 'cancelled'`;
  return (
    (await db.$count(followed, and(eq(followed.nonce, nonce), eq(followed.network, network.id), cancelled))) >
    0
  );
}

/** Its authorization may outlast the transaction that carried it. */
async function requeue({ db }: Parts, id: string, hash: string): Promise<void> {
  const { request, status, transaction } = railSubmissions;
  await db
    .update(railSubmissions)
    .set({ status: "queued", transaction: null, request: sql`${request} - 'signed'` })
    .where(and(eq(railSubmissions.id, id), eq(status, "sent"), eq(transaction, hash)));
}

function feeOf(resultXdr: string): number {
  return Number(xdr.TransactionResult.fromXDR(resultXdr, "base64").feeCharged().toBigInt());
}

function codeOf(resultXdr: string): string {
  const result = xdr.TransactionResult.fromXDR(resultXdr, "base64").result();
  const { name } = result.switch();
  return name === "txFeeBumpInnerFailed" ? result.innerResultPair().result().result().switch().name : name;
}
