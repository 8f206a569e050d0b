import { randomBytes } from "node:crypto";
import { and, eq, gt } from "drizzle-orm";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { type Funds, hold, type Line, moveHolds } from "@/lib/core/ledger/ledger";
import type { Draft, Drafter } from "@/lib/core/rails/rail";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { meteredSpends, type Spend, type Wallet } from "./tables";
import { walletCounter } from "./wallet";

/** A signed authorization is money gone until it expires, so none is signed for longer than this. */
export const MAX_LIFETIME_SECONDS = 300;
export const EXPIRY_MARGIN_SECONDS = 30;

export type SpendRequest = Price & {
  id: string;
  kind: Spend["kind"];
  wallet: Wallet;
  funds: Funds;
  lifetimeSeconds: number;
  /** The limits to hold against, beside the wallet's balance. */
  limits: Line[];
  feeUsd?: bigint;
};

export function newSpendId(): string {
  return newId("spend");
}

/** Records a payment and holds it. Sign the draft only after `tx` commits. Throws `HoldRefusedError` if there is no room. */
export async function holdSpend(tx: Db, drafter: Drafter, request: SpendRequest): Promise<Draft> {
  const { id, rail, terms, wallet, funds, limits } = request;
  const draft = draftFor(drafter, request);
  await insertSpend(tx, request, draft);
  await draft.follow?.(tx);
  await hold(tx, id, [
    ...limits,
    { counter: walletCounter(rail, terms.token, wallet), amount: terms.amount, funds },
  ]);
  return draft;
}

/** Holds a payment whose money has yet to reach the wallet, so that no other call takes it when it does. It has no draft yet. */
export async function reserveSpend(tx: Db, request: SpendRequest): Promise<void> {
  const { id, rail, terms, wallet, limits, lifetimeSeconds } = request;
  // If this process dies, the reservation expires like an authorization that nobody used.
  const validBefore = BigInt(Math.floor(Date.now() / 1000 + lifetimeSeconds));
  await insertSpend(tx, request, { nonce: `0x${randomBytes(32).toString("hex")}`, validBefore });
  await hold(tx, id, [
    ...limits,
    { counter: walletCounter(rail, terms.token, wallet), amount: terms.amount, cap: null },
  ]);
}

/** Gives a reservation its draft, unless it has expired. Sign the draft only after `tx` commits. */
export async function draftReserved(
  tx: Db,
  drafter: Drafter,
  request: Pick<SpendRequest, "id" | "terms" | "lifetimeSeconds">,
): Promise<Draft | undefined> {
  const draft = draftFor(drafter, request);
  // The margin keeps this clear of the watcher, which may be releasing an expired one.
  const alive = gt(meteredSpends.validBefore, BigInt(Math.floor(Date.now() / 1000) + EXPIRY_MARGIN_SECONDS));
  const { rowCount } = await tx
    .update(meteredSpends)
    .set({ nonce: draft.nonce, validBefore: draft.validBefore })
    .where(and(eq(meteredSpends.id, request.id), eq(meteredSpends.status, "held"), alive));
  if (rowCount !== 1) return undefined;
  await draft.follow?.(tx);
  return draft;
}

/** Frees a reservation that was never signed. */
export async function dropReserved(tx: Db, id: string): Promise<void> {
  await tx
    .update(meteredSpends)
    .set({ status: "released", validBefore: 0n, decidedAt: NOW })
    .where(eq(meteredSpends.id, id));
  await moveHolds(tx, [{ id, state: "released" }]);
}

function draftFor(
  drafter: Drafter,
  { terms, lifetimeSeconds }: Pick<SpendRequest, "terms" | "lifetimeSeconds">,
): Draft {
  return drafter.draft(terms, Math.min(Math.max(1, lifetimeSeconds), MAX_LIFETIME_SECONDS));
}

async function insertSpend(
  tx: Db,
  { id, kind, rail, terms, wallet, funds, feeUsd }: SpendRequest,
  { nonce, validBefore }: Pick<Draft, "nonce" | "validBefore">,
): Promise<void> {
  const { payTo, amount, token } = terms;
  await tx.insert(meteredSpends).values({
    id,
    kind,
    keyId: wallet.keyId,
    status: "held",
    network: rail.network.id,
    asset: token.address,
    payer: wallet.address,
    nonce,
    validBefore,
    payTo,
    amount,
    maxAmount: terms.upto ? amount : null,
    decimals: token.decimals,
    feeUsd,
    checkedBlock: funds.block,
  });
}
