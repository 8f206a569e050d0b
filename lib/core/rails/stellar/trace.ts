import { Address, scValToNative, xdr } from "@stellar/stellar-sdk/minimal";
import { accountKey, nonceKey } from "@/lib/protocol/stellar/ledger-keys";
import { innerOf } from "@/lib/protocol/stellar/read-envelope";
import { digestOf, signerOf } from "@/lib/protocol/stellar/read-transfer";
import type { Followed } from "../follower";
import { accountIn } from "./accounts";
import { type Found, lacking, type Node, type Snapshot } from "./node";
import type { Parts } from "./parts";

/** `opaque` is a nonce that is spent, in a way that does not show whether this payment spent it. */
export type Sighting = { outcome: "paid" | "cancelled" | "opaque"; transaction: string; block: number };

/** What finding a payment takes. `seen` outlasts the node's retention window. */
export type Detail = { to: string; amount: string; seen?: Sighting } & (
  | { kind: "transfer"; nonce: string; digest: string; expirationLedger: number }
  | { kind: "classic"; hash: string; sequence: string; maxTime: number }
);

/** `unknown` is a payment whose ledgers the node no longer has. */
export type Trace = Sighting | "unused" | "unknown";

type Wanted<Kind = Detail["kind"]> = Followed<Detail & { kind: Kind }>;

type Inquiry = Pick<Parts, "network"> & Pick<Node, "transaction" | "events" | "head"> & { block: number };

const MAX_KEYS = 200;

/** What had become of each payment by `block`, whoever sent it. Throws if the node has not reached that. */
export async function traceAll(
  { network, node }: Pick<Parts, "network" | "node">,
  wanted: Followed<Detail>[],
  block: number,
): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (let start = 0; start < wanted.length; start += MAX_KEYS) {
    const some = wanted.slice(start, start + MAX_KEYS);
    const { head, transaction, events } = node;
    const inquiry = {
      network,
      block,
      head: shared(head),
      transaction: shared(transaction),
      events: shared(events),
    };
    const snapshot = await node.entries(some.map(keyOf));
    if (snapshot.ledger < block) throw lacking(network, block);
    const found = await Promise.all(some.map((one) => trace(inquiry, snapshot, one)));
    traces.push(...found.map((one) => (typeof one === "object" && one.block > block ? "unused" : one)));
  }
  return traces;
}

function keyOf({ payer, detail }: Followed<Detail>): string {
  return detail.kind === "transfer" ? nonceKey(payer, BigInt(detail.nonce)) : accountKey(payer);
}

function trace(inquiry: Inquiry, snapshot: Snapshot, wanted: Followed<Detail>): Promise<Trace> {
  const { detail } = wanted;
  if (detail.seen) return confirm(inquiry, wanted, detail.seen);
  return detail.kind === "transfer"
    ? traceTransfer(inquiry, snapshot, { ...wanted, detail })
    : traceClassic(inquiry, snapshot, { ...wanted, detail });
}

/** What was seen once is looked up again for as long as the node has it, so that the audit checks the record. */
async function confirm(
  inquiry: Inquiry,
  { payer, detail }: Followed<Detail>,
  seen: Sighting,
): Promise<Trace> {
  if (seen.outcome !== "paid" || seen.block < (await inquiry.head()).oldest) return seen;
  const { reach, found } = await inquiry.transaction(seen.transaction);
  if (!found && reach.number < seen.block) throw lacking(inquiry.network, seen.block);
  if (!found) return seen.block < reach.oldest ? seen : "unused";
  const isPaid =
    detail.kind === "classic" ? found.status === "SUCCESS" : isSpentBy(inquiry, found, payer, detail);
  return isPaid ? { ...seen, block: found.ledger } : "unused";
}

/** A used nonce is on the ledger until the authorization expires. After that only events tell. */
async function traceTransfer(
  inquiry: Inquiry,
  snapshot: Snapshot,
  wanted: Wanted<"transfer">,
): Promise<Trace> {
  const { asset, payer, detail, fromBlock } = wanted;
  const usedIn = snapshot.get(keyOf(wanted))?.modified;
  const isLive = snapshot.ledger <= detail.expirationLedger;
  if (isLive && (usedIn === undefined || usedIn > inquiry.block)) return "unused";
  const [from, to] =
    isLive && usedIn ? [usedIn, usedIn] : [fromBlock + 1, Math.min(inquiry.block, detail.expirationLedger)];
  if (from < (await inquiry.head()).oldest) return "unknown";

  const topics = [
    xdr.ScVal.scvSymbol("transfer"),
    new Address(payer).toScVal(),
    new Address(detail.to).toScVal(),
  ];
  const events = await inquiry.events(
    asset,
    [...topics.map((topic) => topic.toXDR("base64")), "*"],
    from,
    to,
  );
  for (const { txHash, value, ledger } of events) {
    if (scValToNative(xdr.ScVal.fromXDR(value, "base64")) !== BigInt(detail.amount)) continue;
    const { found } = await inquiry.transaction(txHash);
    if (!found) throw lacking(inquiry.network, ledger);
    const isSpent = isSpentBy(inquiry, found, payer, detail);
    if (isSpent) return { outcome: "paid", transaction: txHash, block: ledger };
    if (isSpent === undefined) return { outcome: "opaque", transaction: "", block: ledger };
  }
  return usedIn !== undefined && usedIn <= to
    ? { outcome: "opaque", transaction: "", block: usedIn }
    : "unused";
}

/**
 * A transaction can carry entries that it does not use, so one transfer could pass for several payments.
 * An entry was used if its nonce was written, and no other entry has that nonce. Nothing if another has.
 */
function isSpentBy(
  { network }: Inquiry,
  { status, envelopeXdr, resultMetaXdr }: Found,
  payer: string,
  { nonce, digest }: Detail & { kind: "transfer" },
): boolean | undefined {
  if (status !== "SUCCESS") return false;
  const envelope = xdr.TransactionEnvelope.fromXDR(envelopeXdr, "base64");
  if (envelope.switch().name === "envelopeTypeTxV0") return false;
  const digests = innerOf(envelope)
    .tx()
    .operations()
    .flatMap((op) =>
      op.body().switch().name === "invokeHostFunction" ? op.body().invokeHostFunctionOp().auth() : [],
    )
    .filter(
      (entry) => signerOf(entry) === payer && entry.credentials().address().nonce().toString() === nonce,
    )
    .map((entry) => digestOf(network.known.passphrase, entry));
  if (!digests.includes(digest) || !writtenKeys(resultMetaXdr).includes(nonceKey(payer, BigInt(nonce))))
    return false;
  return digests.every((one) => one === digest) || undefined;
}

/** Of contract data only. */
function writtenKeys(resultMetaXdr: string): string[] {
  const meta = xdr.TransactionMeta.fromXDR(resultMetaXdr, "base64").value() as xdr.TransactionMetaV3;
  return meta
    .operations()
    .flatMap((operation) => operation.changes())
    .filter((change) => ["ledgerEntryCreated", "ledgerEntryUpdated"].includes(change.switch().name))
    .map((change) => (change.value() as xdr.LedgerEntry).data())
    .filter((data) => data.switch().name === "contractData")
    .map((data) => {
      const entry = data.contractData();
      const key = { contract: entry.contract(), key: entry.key(), durability: entry.durability() };
      return xdr.LedgerKey.contractData(new xdr.LedgerKeyContractData(key)).toXDR("base64");
    });
}

/** A node finds a transaction by its own hash also when it went inside a fee bump. */
async function traceClassic(inquiry: Inquiry, snapshot: Snapshot, wanted: Wanted<"classic">): Promise<Trace> {
  const { payer, detail, fromBlock } = wanted;
  const account = accountIn(snapshot, payer);
  if (account && account.sequence < BigInt(detail.sequence)) return "unused";
  const { reach, found } = await inquiry.transaction(detail.hash);
  if (found?.status === "SUCCESS") return { outcome: "paid", transaction: detail.hash, block: found.ledger };
  if (found) return { outcome: "cancelled", transaction: "", block: found.ledger };
  if (reach.number < inquiry.block) throw lacking(inquiry.network, inquiry.block);
  if (reach.oldest > fromBlock + 1) return "unknown";
  // It may be what moved the sequence number, in a ledger that this answer does not cover.
  if (reach.number < snapshot.ledger) return "unused";
  return { outcome: "cancelled", transaction: "", block: inquiry.block };
}

/** Asks once for the same arguments. */
function shared<Args extends unknown[], T>(
  ask: (...args: Args) => Promise<T>,
): (...args: Args) => Promise<T> {
  const answers = new Map<string, Promise<T>>();
  return (...args) => {
    const key = args.join();
    const answer = answers.get(key) ?? ask(...args);
    answers.set(key, answer);
    return answer;
  };
}
