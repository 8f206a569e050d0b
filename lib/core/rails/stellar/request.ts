import { type Transaction, TransactionBuilder } from "@stellar/stellar-sdk/minimal";
import { eq } from "drizzle-orm";
import type { Db } from "../../db/connect";
import { railSubmissions, type SubmissionRow } from "../tables";
import type { Parts } from "./parts";
import { BID } from "./simulate";

/** A transaction as it is broadcast. Until it is in a ledger or `maxTime` has passed, `lane` sends no other. */
export type Signed = { envelope: string; maxTime: number; lane?: string };

/** What a submission is for. `reserve` is the XLM that an opening locks, in stroops. */
export type Request = { signed?: Signed } & (
  | { kind: "transfer"; entry: string; expirationLedger: number }
  | { kind: "classic"; envelope: string; bid: number; nonce: string }
  | { kind: "opening"; owner: string; reserve: number }
  | { kind: "channels" }
);

export type Row = Omit<SubmissionRow, "request"> & { request: Request };

/** Wraps a signed transaction in the fee account's fee bump, and stores that. Broadcast it only after `tx` commits. */
export async function storeSigned(
  { network, keys }: Parts,
  tx: Db,
  { id, request }: Pick<Row, "id" | "request">,
  inner: Transaction,
): Promise<void> {
  const bid = request.kind === "classic" ? request.bid : BID;
  const bump = TransactionBuilder.buildFeeBumpTransaction(
    keys.fees,
    String(bid),
    inner,
    network.known.passphrase,
  );
  bump.sign(keys.fees);
  const lane = request.kind === "classic" ? undefined : inner.source;
  const signed: Signed = { envelope: bump.toXDR(), maxTime: Number(inner.timeBounds?.maxTime), lane };
  // Anyone can put a classic payment in a fee bump, so it goes by its own hash. Events name the outer one.
  const transaction = (lane ? bump : inner).hash().toString("hex");
  await tx
    .update(railSubmissions)
    .set({ status: "sent", transaction, request: { ...request, signed } })
    .where(eq(railSubmissions.id, id));
}
