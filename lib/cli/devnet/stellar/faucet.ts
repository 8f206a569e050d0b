import { xdr } from "@stellar/stellar-sdk/minimal";
import { buildClassicPayment, randomNonce } from "@/lib/protocol/stellar/build-payment";
import { accountKey, holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import {
  isContract,
  MAX_STROOPS,
  NULL_ACCOUNT,
  type StellarAsset,
  STELLAR_TESTNET,
} from "@/lib/protocol/stellar/networks";
import { encodeMeta, encodeResult } from "./encode";
import { type Changes, openAccount } from "./state";
import type { Applied } from "./transaction";

export type Gift = { asset: StellarAsset; to: string; amount: bigint };

/** Opens what an address lacks to hold an asset, free of reserves, and makes the amount. False if it cannot hold that much. */
export function give(changes: Changes, { asset, to, amount }: Gift): boolean {
  const key = holdingKey(asset, to);
  const held = changes.get(key);
  if (BigInt(held?.balance ?? 0) + amount > BigInt(held?.limit ?? MAX_STROOPS)) return false;
  if (!isContract(to)) {
    const account = accountKey(to);
    if (!changes.get(account)) {
      openAccount(changes, to);
      changes.count(account, "sponsored", 2);
    }
    if (!changes.get(key)) {
      changes.update(key, { limit: String(MAX_STROOPS) });
      for (const field of ["subentries", "sponsored"] as const) changes.count(account, field, 1);
    }
  }
  changes.add(key, amount);
  return true;
}

/** A gift has no transaction. So that its hash can be looked up, it is listed as an unsigned payment. */
export function recordOf(gift: Gift, place: Pick<Applied, "ledger" | "time" | "order">): Applied {
  const { transaction } = buildClassicPayment(STELLAR_TESTNET, {
    ...gift,
    from: gift.asset.issuer ?? NULL_ACCOUNT,
    to: isContract(gift.to) ? NULL_ACCOUNT : gift.to,
    sequence: randomNonce(),
    maxTime: place.time,
  });
  const hash = transaction.hash().toString("hex");
  return {
    ...place,
    hash,
    innerHash: hash,
    status: "SUCCESS",
    envelopeXdr: transaction.toXDR(),
    resultXdr: encodeResult(0n, xdr.TransactionResultResult.txSuccess([])),
    resultMetaXdr: encodeMeta(),
    events: [],
  };
}
