import { Transaction, xdr } from "@stellar/stellar-sdk/minimal";
import { buildInvocation } from "@/lib/protocol/stellar/build-payment";
import type { Failure } from "../rail";
import { endSubmission } from "../submissions";
import { type Lanes, openChannels, withLanes } from "./lanes";
import type { Parts } from "./parts";
import { type Row, storeSigned } from "./request";
import { BID, simulateTransfer } from "./simulate";

type Ready = { row: Row; entry: xdr.SorobanAuthorizationEntry; transactionData: string };

/** Signs and stores what is queued, oldest first, as far as there are lanes. Gives the errors of those it passed over. */
export function signQueued(parts: Parts): Promise<unknown[]> {
  const { passphrase } = parts.network.known;
  return withLanes(parts, async (lanes) => {
    const { tx, free, maxTime } = lanes;
    const waiting = await signClassicAndDropExpired(parts, lanes);
    if (waiting.length > free.length) await openChannels(parts, lanes);

    const errors: unknown[] = [];
    if (waiting.length > 0 && lanes.spendable < parts.network.maxFee)
      errors.push(new Error(`${parts.keys.fees.publicKey()} has too little XLM for a fee. Send it some.`));
    while (waiting.length > 0 && free.length > 0) {
      const tried = await Promise.allSettled(
        waiting.splice(0, free.length).map((row) => simulate(parts, row)),
      );
      for (const result of tried) {
        if (result.status === "rejected") errors.push(result.reason);
        const ready = result.status === "fulfilled" && result.value;
        const lane = ready && free.shift();
        if (!ready || !lane) continue;
        const { row, entry, transactionData } = ready;
        const inner = buildInvocation(passphrase, entry, {
          source: lane.source,
          transactionData,
          fee: String(BID),
          maxTime,
        });
        inner.sign(lane.key);
        await storeSigned(parts, tx, row, inner);
      }
    }
    return errors;
  });
}

/** Neither needs a lane. Gives the transfers that wait for one. */
async function signClassicAndDropExpired(parts: Parts, { tx, rows, head }: Lanes): Promise<Row[]> {
  const waiting: Row[] = [];
  for (const row of rows) {
    const { request } = row;
    if (request.signed) continue;
    if (request.kind === "classic")
      await storeSigned(parts, tx, row, new Transaction(request.envelope, parts.network.known.passphrase));
    else if (request.kind === "transfer" && request.expirationLedger > head.number) waiting.push(row);
    else await fail(parts, row, { reason: "expired", block: head.number });
  }
  return waiting;
}

/** The payer may have spent the money since the payment was verified. Then it ends here, and costs nothing. */
async function simulate(parts: Parts, row: Row): Promise<Ready | undefined> {
  if (row.request.kind !== "transfer") return undefined;
  const entry = xdr.SorobanAuthorizationEntry.fromXDR(row.request.entry, "base64");
  const simulated = await simulateTransfer(parts, entry);
  if ("transactionData" in simulated) return { row, entry, transactionData: simulated.transactionData };
  const reason = simulated.refusal.reason.replace("invalid_exact_stellar_payload_", "");
  await fail(parts, row, { reason, block: simulated.ledger });
  return undefined;
}

function fail(parts: Parts, { id }: Row, failure: Failure): Promise<void> {
  return endSubmission(parts, id, { sender: parts.keys.fees.publicKey(), fee: 0, failure });
}
