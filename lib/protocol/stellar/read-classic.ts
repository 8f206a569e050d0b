import { bytesToHex } from "@noble/hashes/utils.js";
import { Asset, encodeMuxedAccountToAddress, Transaction, xdr } from "@stellar/stellar-sdk/minimal";
import { toAsset } from "./build-payment";
import { checkParties, type StellarTerms } from "./check-terms";
import { classicName, type StellarNetwork } from "./networks";
import { onlyOperation, readEnvelope } from "./read-envelope";
import { readingXdr, refuse } from "./refuse";

/** An x402 v1 payment. The payload's other fields are not signed, and are not read. */
export type SignedClassicPayment = {
  envelope: xdr.TransactionV1Envelope;
  /** In hex. It covers neither the signatures nor a fee bump. */
  hash: string;
  contract: string;
  from: string;
  to: string;
  amount: bigint;
  sequence: bigint;
  minTime: bigint;
  maxTime: bigint;
};

const MIN_SECONDS_LEFT = 6n;
/** For a payer whose clock is ahead. */
const CLOCK_TOLERANCE = 60n;

/** Checks all that needs no node and no clock. Without `terms` it checks the form alone. */
export function readClassicPayment(
  network: StellarNetwork,
  payload: unknown,
  terms?: StellarTerms,
): SignedClassicPayment {
  return readingXdr("signedTxXdr", () => {
    const envelope = readEnvelope(payload, "signedTxXdr");
    const tx = envelope.tx();
    const operation = onlyOperation(tx, "payment");
    if (tx.ext().switch() !== 0)
      throw refuse("wrong_operation", "A classic payment has no Soroban resources.");
    const from = encodeMuxedAccountToAddress(tx.sourceAccount(), true);
    const source = operation.sourceAccount();
    if (!from.startsWith("G") || (source && encodeMuxedAccountToAddress(source, true) !== from))
      throw refuse(
        "unsafe_tx_or_op_source",
        "The transaction and its operation must have one source, the payer's G address.",
      );

    const payment = operation.body().paymentOp();
    const asset = Asset.fromOperation(payment.asset());
    if (terms && !asset.equals(toAsset(terms.asset)))
      throw refuse(
        "wrong_asset",
        `The payment is in ${asset.toString()}, not in ${classicName(terms.asset)}.`,
      );
    const to = encodeMuxedAccountToAddress(payment.destination(), true);
    const parties = { from, to, amount: payment.amount().toBigInt() };
    if (terms) checkParties(parties, terms);

    return {
      ...parties,
      ...readTimeBounds(tx.cond()),
      envelope,
      hash: hashOf(network.passphrase, envelope),
      contract: asset.contractId(network.passphrase),
      sequence: tx.seqNum().toBigInt(),
    };
  });
}

export function hashOf(passphrase: string, envelope: xdr.TransactionV1Envelope): string {
  return bytesToHex(new Transaction(xdr.TransactionEnvelope.envelopeTypeTx(envelope), passphrase).hash());
}

/** `now` is in Unix seconds, and `maxSeconds` is the offer's time limit. */
export function checkTimeBounds(
  { minTime, maxTime }: Pick<SignedClassicPayment, "minTime" | "maxTime">,
  now: bigint,
  maxSeconds: number,
): void {
  if (minTime > now)
    throw refuse("not_yet_valid", `The transaction is not valid for another ${minTime - now} s.`);
  if (maxTime < now + MIN_SECONDS_LEFT)
    throw refuse("expired", "The transaction has expired, or will before it can be settled. Sign a new one.");
  if (maxTime > now + BigInt(Math.ceil(maxSeconds)) + CLOCK_TOLERANCE)
    throw refuse(
      "time_bound_too_far",
      `The transaction lasts ${maxTime - now} s; the offer allows ${maxSeconds}.`,
    );
}

function readTimeBounds(conditions: xdr.Preconditions): { minTime: bigint; maxTime: bigint } {
  const { name } = conditions.switch();
  if (name === "precondV2")
    throw refuse(
      "unsupported_preconditions",
      "The transaction may have time bounds and no other precondition.",
    );
  const bounds = name === "precondTime" ? conditions.timeBounds() : undefined;
  const maxTime = bounds?.maxTime().toBigInt();
  if (!bounds || !maxTime)
    throw refuse("no_time_bound", "The transaction never expires. Give it a time-out.");
  return { minTime: bounds.minTime().toBigInt(), maxTime };
}
