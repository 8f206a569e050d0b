import { StrKey, TransactionBuilder, xdr } from "@stellar/stellar-sdk/minimal";
import { accountKey } from "@/lib/protocol/stellar/ledger-keys";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { hashOf } from "@/lib/protocol/stellar/read-classic";
import { innerOf } from "@/lib/protocol/stellar/read-envelope";
import { accountOf } from "@/lib/protocol/stellar/read-transfer";
import { neededSignatures } from "@/lib/protocol/stellar/signatures";
import { BASE_FEE, encodeMeta, encodeResult, int64, versioned } from "./encode";
import { ownKey, RESOURCE_FEE } from "./invoke";
import { applyOperation, type Context, succeeded } from "./operations";
import { Changes, type Entries, spendable } from "./state";

export type Sent = {
  envelopeXdr: string;
  hash: string;
  innerHash: string;
  inner: xdr.TransactionV1Envelope;
  bump?: xdr.FeeBumpTransactionEnvelope;
  source: string;
  feeSource: string;
  /** What it is charged. Nothing here competes for room, so that is the least that it may bid. */
  fee: bigint;
};

/** A transaction in a ledger, as `getTransaction` gives it. */
export type Applied = Pick<Sent, "envelopeXdr" | "hash" | "innerHash"> & {
  status: "SUCCESS" | "FAILED";
  ledger: number;
  time: number;
  order: number;
  resultXdr: string;
  resultMetaXdr: string;
  events: { contractId: string; topic: string[]; value: string }[];
};

export type Fault =
  | "txBadAuth"
  | "txBadAuthExtra"
  | "txBadSeq"
  | "txInsufficientBalance"
  | "txInsufficientFee"
  | "txMalformed"
  | "txMissingOperation"
  | "txNoAccount"
  | "txNotSupported"
  | "txSorobanInvalid"
  | "txTooEarly"
  | "txTooLate";

export function readSent(envelopeXdr: string): Sent {
  const { passphrase } = STELLAR_TESTNET;
  const envelope = xdr.TransactionEnvelope.fromXDR(envelopeXdr, "base64");
  const inner = innerOf(envelope);
  const bump = envelope.switch().name === "envelopeTypeTxFeeBump" ? envelope.feeBump() : undefined;
  const tx = inner.tx();
  return {
    envelopeXdr,
    hash: TransactionBuilder.fromXDR(envelope, passphrase).hash().toString("hex"),
    innerHash: hashOf(passphrase, inner),
    inner,
    bump,
    source: accountOf(tx.sourceAccount()),
    feeSource: accountOf(bump?.tx().feeSource() ?? tx.sourceAccount()),
    fee: BASE_FEE * BigInt(tx.operations().length + (bump ? 1 : 0)) + (tx.ext().switch() ? RESOURCE_FEE : 0n),
  };
}

/** What is wrong with a transaction in any ledger. */
export function formFault({ inner, bump, hash, innerHash, source, feeSource, fee }: Sent): Fault | undefined {
  const tx = inner.tx();
  const operations = tx.operations();
  if (operations.length === 0) return "txMissingOperation";
  if (tx.cond().switch().name === "precondV2") return "txNotSupported";
  const isSoroban = operations.some((op) => op.body().switch().name === "invokeHostFunction");
  if (isSoroban !== (tx.ext().switch() === 1) || (isSoroban && operations.length > 1)) return "txMalformed";
  const declared = isSoroban ? tx.ext().sorobanData().resourceFee().toBigInt() : 0n;
  if (isSoroban && declared < RESOURCE_FEE) return "txSorobanInvalid";

  const count = BigInt(operations.length);
  const innerBid = BigInt(tx.fee()) - declared;
  const bid = bump ? bump.tx().fee().toBigInt() - declared : innerBid;
  if (bid < fee - (isSoroban ? RESOURCE_FEE : 0n) || (bump && bid * count < innerBid * (count + 1n)))
    return "txInsufficientFee";

  const signers = [source, ...operations.map((op) => accountOf(op.sourceAccount() ?? tx.sourceAccount()))];
  return (
    signatureFault(inner.signatures(), innerHash, new Set(signers)) ??
    (bump && signatureFault(bump.signatures(), hash, new Set([feeSource])))
  );
}

function signatureFault(
  signatures: xdr.DecoratedSignature[],
  hash: string,
  signers: Set<string>,
): Fault | undefined {
  if (![...signers].every((signer) => neededSignatures(signatures, hash, ownKey(signer)))) return "txBadAuth";
  return signatures.length > signers.size ? "txBadAuthExtra" : undefined;
}

/** What keeps a transaction out of a ledger that closes at `time`. */
export function stateFault(
  entries: Entries,
  { inner, source, feeSource, fee }: Sent,
  time: number,
): Fault | undefined {
  const tx = inner.tx();
  const bounds = tx.cond().switch().name === "precondTime" ? tx.cond().timeBounds() : undefined;
  if ((bounds?.minTime().toBigInt() ?? 0n) > time) return "txTooEarly";
  if ((bounds?.maxTime().toBigInt() || Infinity) < time) return "txTooLate";
  const [account, payer] = [entries.get(accountKey(source)), entries.get(accountKey(feeSource))];
  if (!account || !payer) return "txNoAccount";
  if (tx.seqNum().toBigInt() !== BigInt(account.sequence ?? 0) + 1n) return "txBadSeq";
  return spendable(payer) < fee ? "txInsufficientBalance" : undefined;
}

export function encodeFault({ fee }: Sent, fault: Fault): string {
  return encodeResult(fee, xdr.TransactionResultResult[fault]());
}

/** Takes the fee and the sequence number, and keeps what the operations did only if all of them succeed. */
export function apply(ledger: Changes, sent: Sent, time: number, order: number): Applied {
  const { inner, bump, source, feeSource, fee, envelopeXdr, hash, innerHash } = sent;
  const tx = inner.tx();
  ledger.add(accountKey(feeSource), -fee);
  ledger.update(accountKey(source), { sequence: tx.seqNum().toString() });

  const context: Context = {
    changes: new Changes(ledger, ledger.ledger),
    tx,
    sponsors: new Map(),
    events: [],
  };
  const results = tx.operations().map((operation) => applyOperation(context, operation));
  const isWhole = results.every(succeeded);
  const ok = isWhole && context.sponsors.size === 0;
  const resultMetaXdr = ok ? encodeMeta(context.changes, context.events) : encodeMeta();
  if (ok) ledger.keep(context.changes);

  const { TransactionResultResult: Result } = xdr;
  const own = ok ? Result.txSuccess(results) : isWhole ? Result.txBadSponsorship() : Result.txFailed(results);
  return {
    envelopeXdr,
    hash,
    innerHash,
    status: ok ? "SUCCESS" : "FAILED",
    ledger: ledger.ledger,
    time,
    order,
    resultXdr: encodeResult(fee, bump ? bumped(innerHash, own, ok) : own),
    resultMetaXdr,
    events: (ok ? context.events : []).map((event) => ({
      contractId: StrKey.encodeContract(event.contractId() as unknown as Buffer),
      topic: event
        .body()
        .v0()
        .topics()
        .map((topic) => topic.toXDR("base64")),
      value: event.body().v0().data().toXDR("base64"),
    })),
  };
}

function bumped(
  innerHash: string,
  own: xdr.TransactionResultResult,
  ok: boolean,
): xdr.TransactionResultResult {
  const pair = new xdr.InnerTransactionResultPair({
    transactionHash: Buffer.from(innerHash, "hex"),
    result: new xdr.InnerTransactionResult({
      feeCharged: int64(),
      result: xdr.InnerTransactionResultResult.fromXDR(own.toXDR()),
      ext: versioned(xdr.InnerTransactionResultExt, 0),
    }),
  });
  return xdr.TransactionResultResult[ok ? "txFeeBumpInnerSuccess" : "txFeeBumpInnerFailed"](pair);
}
