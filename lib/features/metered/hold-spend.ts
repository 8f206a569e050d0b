import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { type Funds, hold, type Line } from "@/lib/core/ledger/ledger";
import type { Draft } from "@/lib/core/rails/rail";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { meteredSpends, type Spend, type Wallet } from "./tables";
import { walletCounter } from "./wallet";

/** A signed authorization is money gone until it expires, so none is signed for longer than this. */
const MAX_LIFETIME_SECONDS = 300;

export type SpendRequest = Price & {
  id: string;
  kind: Spend["kind"];
  wallet: Wallet;
  funds: Funds;
  lifetimeSeconds: number;
  /** The limits to hold against, beside the wallet's balance. */
  limits: Line[];
};

export function newSpendId(): string {
  return newId("spend");
}

/** Records a payment and holds it. Sign the draft only after `tx` commits. Throws `HoldRefusedError` if there is no room. */
export async function holdSpend(
  tx: Db,
  { id, kind, rail, terms, wallet, funds, lifetimeSeconds, limits }: SpendRequest,
): Promise<Draft> {
  const draft = rail.draft(
    wallet.address,
    terms,
    Math.min(Math.max(1, lifetimeSeconds), MAX_LIFETIME_SECONDS),
  );
  const { asset, payer, nonce, validBefore } = draft;
  const { payTo, amount, token } = terms;
  await tx.insert(meteredSpends).values({
    id,
    kind,
    keyId: wallet.keyId,
    status: "held",
    network: rail.network.id,
    asset,
    payer,
    nonce,
    validBefore,
    payTo,
    amount,
    decimals: token.decimals,
    checkedBlock: funds.block,
  });
  await hold(tx, id, [...limits, { counter: walletCounter(rail, token, wallet), amount, funds }]);
  return draft;
}
