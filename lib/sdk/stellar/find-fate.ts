import { base64, hex } from "@scure/base";
import { Address, xdr } from "@stellar/stellar-sdk/minimal";
import { nonceKey } from "@/lib/protocol/stellar/ledger-keys";
import type { NodeCall, RailPayment } from "../client/rail-signer";

export type Entries = { entries?: { xdr: string }[] | null; latestLedger: number };

export type Watched = {
  contract: string;
  from: string;
  nonce: bigint;
  signature: Uint8Array;
  fromLedger: number;
  expirationLedger: number;
};

type Events = { events: { txHash: string; ledger: number }[]; latestLedger: number };

/** With more transfers than this to look through, a payment is counted as used. */
const MAX_SEARCHED = 200;

/** The chain forgets a nonce once its authorization has expired, so after that the payer's transfers are searched. */
export async function findFate(node: NodeCall, watched: Watched): ReturnType<RailPayment["fate"]> {
  const { contract, from, nonce, signature, fromLedger, expirationLedger } = watched;
  const { entries, latestLedger } = await node<Entries>("getLedgerEntries", {
    keys: [nonceKey(from, nonce)],
  });
  if (entries?.length) return "used";
  if (!(latestLedger > expirationLedger)) return "open";

  const topic = [xdr.ScVal.scvSymbol("transfer"), new Address(from).toScVal()].map((part) =>
    part.toXDR("base64"),
  );
  // An asset's own contract adds the asset's name to the recipient.
  const topics = [
    [...topic, "*"],
    [...topic, "*", "*"],
  ];
  // A node that has dropped `fromLedger` refuses this, so the payment stays held.
  const found = await node<Events>("getEvents", {
    startLedger: fromLedger,
    filters: [{ type: "contract", contractIds: [contract], topics }],
    pagination: { limit: MAX_SEARCHED },
  });
  if (!(found.latestLedger > expirationLedger)) return "open";
  const inTime = found.events.filter(({ ledger }) => ledger <= expirationLedger);
  if (inTime.length >= MAX_SEARCHED) return "used";
  for (const { txHash: hash } of inTime) {
    const { envelopeXdr } = await node<{ envelopeXdr?: string }>("getTransaction", { hash });
    if (!envelopeXdr) return "open";
    if (hex.encode(base64.decode(envelopeXdr)).includes(hex.encode(signature))) return "used";
  }
  return "dead";
}
