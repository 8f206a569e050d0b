import { xdr } from "@stellar/stellar-sdk/minimal";
import { nonceKey } from "@/lib/protocol/stellar/ledger-keys";
import { isContract, STELLAR_NETWORKS, type StellarAsset } from "@/lib/protocol/stellar/networks";
import { checkTimeBounds, hashOf, type SignedClassicPayment } from "@/lib/protocol/stellar/read-classic";
import { checkExpiration, digestOf, type SignedTransfer } from "@/lib/protocol/stellar/read-transfer";
import { refuse } from "@/lib/protocol/stellar/refuse";
import { isEntrySigned, neededSignatures } from "@/lib/protocol/stellar/signatures";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Funds } from "../../ledger/ledger";
import { accountIn, keysOf, requireHolding } from "./accounts";
import { identifyClassic } from "./identify";
import type { Snapshot } from "./node";
import { type Parts, timeAfter } from "./parts";
import type { Request } from "./request";
import { BID, checkFee, simulateTransfer } from "./simulate";

type Verifier = Pick<Parts, "network" | "node" | "keys">;

export type Checked = { funds: Funds; request: Request; validBefore?: bigint };

/** What clients take a ledger to last when they cannot measure it. */
const ASSUMED_LEDGER_MS = 5000;

/** `maxSeconds` is the offer's time limit. A contract's signature is checked by the simulation alone. */
export async function verifyTransfer(
  parts: Verifier,
  signed: SignedTransfer,
  asset: StellarAsset,
  maxSeconds: number,
): Promise<Checked> {
  const { network, node } = parts;
  const { from, to, entry, nonce, expirationLedger } = signed;
  const snapshot = await node.entries([...keysOf(asset, from), ...keysOf(asset, to), nonceKey(from, nonce)]);
  const maxLedgers = Math.ceil((maxSeconds * 1000) / Math.min(network.blockTimeMs, ASSUMED_LEDGER_MS));
  checkExpiration(expirationLedger, snapshot.ledger, maxLedgers);
  const account = isContract(from) ? undefined : accountIn(snapshot, from);
  if (account && !isEntrySigned(entry, signed.digest, account.signers))
    throw badSignature(parts, (passphrase) =>
      isEntrySigned(entry, digestOf(passphrase, entry), account.signers),
    );
  if (snapshot.get(nonceKey(from, nonce)))
    throw refuse("nonce_already_used", "The authorization's nonce is used. Sign a new one.");
  const funds = checkFunds(parts, snapshot, asset, signed);

  const simulated = await simulateTransfer(parts, entry);
  if ("refusal" in simulated) throw simulated.refusal;
  return {
    funds,
    request: { kind: "transfer", entry: entry.toXDR("base64"), expirationLedger },
    validBefore: timeAfter(network, snapshot.ledger, expirationLedger),
  };
}

export async function verifyClassic(
  parts: Verifier,
  signed: SignedClassicPayment,
  asset: StellarAsset,
  maxSeconds: number,
): Promise<Checked> {
  const { from, to, envelope, hash, sequence } = signed;
  checkTimeBounds(signed, BigInt(Math.floor(Date.now() / 1000)), maxSeconds);
  // A fee bump must bid at least what the transaction inside it does.
  const bid = Math.max(BID, envelope.tx().fee());
  checkFee(BigInt(2 * bid), parts.network.maxFee);

  const snapshot = await parts.node.entries([...keysOf(asset, from), ...keysOf(asset, to)]);
  const account = accountIn(snapshot, from);
  if (!account) throw refuse("payer_account_not_found", `${from} has no account on ${parts.network.name}.`);
  const signaturesFor = (one: string): xdr.DecoratedSignature[] | undefined =>
    neededSignatures(envelope.signatures(), one, account.signers);
  const signatures = signaturesFor(hash);
  if (!signatures)
    throw badSignature(parts, (passphrase) => signaturesFor(hashOf(passphrase, envelope)) !== undefined);
  if (sequence !== account.sequence + 1n) {
    throw refuse(
      "wrong_sequence",
      `The transaction's sequence number is ${sequence}, and the payer's next is ${account.sequence + 1n}. Sign a new one.`,
    );
  }
  // The network rejects a transaction with a signature too many.
  const trimmed = xdr.TransactionEnvelope.envelopeTypeTx(
    new xdr.TransactionV1Envelope({ tx: envelope.tx(), signatures }),
  );
  return {
    funds: checkFunds(parts, snapshot, asset, signed),
    request: {
      kind: "classic",
      envelope: trimmed.toXDR("base64"),
      bid,
      nonce: identifyClassic(signed).nonce,
    },
  };
}

function checkFunds(
  { network }: Verifier,
  snapshot: Snapshot,
  asset: StellarAsset,
  { from, to, amount }: { from: string; to: string; amount: bigint },
): Funds {
  const { spendable } = requireHolding(snapshot, asset, from, "payer");
  if (spendable < amount) {
    throw new PaymentRefusedError(
      "insufficient_funds",
      `${from} can spend ${spendable} stroops of ${asset.code} on ${network.name}, and the price is ${amount}.`,
    );
  }
  if (requireHolding(snapshot, asset, to, "recipient").room < amount)
    throw refuse(
      "recipient_line_full",
      `${to} cannot hold that much more ${asset.code}. Its owner must raise its limit.`,
    );
  return { balance: spendable, block: snapshot.ledger };
}

function badSignature(
  { network }: Verifier,
  isSignedFor: (passphrase: string) => boolean,
): PaymentRefusedError {
  const other = STELLAR_NETWORKS.find(({ id, passphrase }) => id !== network.id && isSignedFor(passphrase));
  return other
    ? refuse(
        "network_mismatch",
        `The payment is signed with the passphrase of ${other.id}, not of ${network.id}.`,
      )
    : refuse(
        "signature",
        `The payment lacks the payer's signature under the passphrase "${network.known.passphrase}".`,
      );
}
