import { equalBytes } from "@noble/curves/utils.js";
import { base64 } from "@scure/base";
import { PAYER_SIGNATURE_AT } from "@/lib/protocol/solana/build-payment";
import type { NodeCall, RailPayment } from "../client/rail-signer";

/** `account` is the token account that pays, and `signature` is the payer's. */
export type Watched = { account: string; signature: Uint8Array; afterSlot: number; lastHeight: number };

type Listed = { signature: string; slot: number; err: unknown };

/** With more transactions than this to look through, a payment is counted as used. */
const MAX_SEARCHED = 200;
const FINAL = { commitment: "finalized" };

/** A transaction is known by its fee payer's signature, which the buyer never sees, so the account's history is searched. */
export async function findFate(node: NodeCall, watched: Watched): ReturnType<RailPayment["fate"]> {
  const { account, signature, afterSlot, lastHeight } = watched;
  const head = await node<{ blockHeight: number; absoluteSlot: number }>("getEpochInfo", [FINAL]);
  if (!(head.blockHeight > lastHeight)) return "open";

  const history = await node<Listed[]>("getSignaturesForAddress", [
    account,
    { ...FINAL, limit: MAX_SEARCHED, minContextSlot: head.absoluteSlot },
  ]);
  const since = history.filter(({ slot }) => slot >= afterSlot);
  if (since.length >= MAX_SEARCHED) return "used";
  for (const listed of since.filter(({ err }) => !err)) {
    const found = await node<{ transaction: [string, string] } | null>("getTransaction", [
      listed.signature,
      { ...FINAL, encoding: "base64", maxSupportedTransactionVersion: 0 },
    ]);
    if (!found) return "open";
    const wire = base64.decode(found.transaction[0]);
    if (equalBytes(wire.subarray(PAYER_SIGNATURE_AT, PAYER_SIGNATURE_AT + 64), signature)) return "used";
  }
  // A node lists nothing from the slots that it has dropped. It is asked last, as it may drop more at any time.
  return (await node<number>("getFirstAvailableBlock")) <= afterSlot ? "dead" : "used";
}
