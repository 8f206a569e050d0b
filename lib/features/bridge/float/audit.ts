import { and, eq } from "drizzle-orm";
import type { AuditContext, ChainView, Violation } from "@/lib/core/audit/check";
import type { Db } from "@/lib/core/db/connect";
import { ledgerHolds } from "@/lib/core/ledger/tables";
import { authorizationKey, fulfils, type Use } from "@/lib/core/rails/rail";
import { payments } from "@/lib/features/facilitator/tables";
import { floatKey } from "../bridges";
import { bridgeOrders, floatPayouts, floatWallets, HOLD_STATE, type Payout } from "../tables";
import { assetsOn } from "./wallets";

export async function* auditFloat({ db, chains }: AuditContext): AsyncIterable<Violation> {
  const rows = await db
    .select({ payout: floatPayouts, hold: ledgerHolds.state })
    .from(floatPayouts)
    .leftJoin(ledgerHolds, eq(ledgerHolds.id, floatPayouts.holdId));
  for (const { payout, hold } of rows)
    if (hold !== HOLD_STATE[payout.status])
      yield { invariant: "holds", detail: `${payout.id} is ${payout.status}, but its hold is ${hold}` };

  const payouts = rows.map(({ payout }) => payout);
  const byOrder = new Map(payouts.map((payout) => [`${payout.kind} ${payout.key}`, payout]));
  const wallets = await db.select().from(floatWallets);
  for (const chain of chains) {
    const address = wallets.find(({ family }) => family === chain.rail.family)?.address;
    if (!address) continue;
    const here = payouts.filter(({ network }) => network === chain.rail.network.id);
    const queued = await db
      .select({ nonce: payments.nonce })
      .from(payments)
      .where(and(eq(payments.network, chain.rail.network.id), eq(payments.payer, address)));
    yield* auditTransfers(chain, address, here, new Set(queued.map(({ nonce }) => nonce)));
    yield* auditDeposits(chain, address, byOrder);
    yield* auditBalances(chain, address, here, byOrder);
  }
  yield* auditOrders(db, byOrder);
}

/** Each paid payout is one transfer out of the float, and none other was queued here and made. */
function* auditTransfers(
  { uses, height }: ChainView,
  address: string,
  payouts: Payout[],
  queued: Set<string>,
): Iterable<Violation> {
  const recorded = new Set<Use>();
  for (const payout of payouts.filter(({ status }) => status === "paid")) {
    const use = uses.get(authorizationKey({ ...payout, nonce: payout.nonce ?? "" }));
    if (use && fulfils(use, payout) && use.transaction === payout.transaction) recorded.add(use);
    else if ((payout.block ?? 0) <= height)
      yield { invariant: "transfers", detail: `${payout.id} is paid, but the chain shows no such transfer` };
  }
  for (const use of uses.values())
    if (use.payer === address && use.transfer && queued.has(use.nonce) && !recorded.has(use))
      yield {
        invariant: "transfers",
        detail: `${use.transaction} paid out of the float, and has no paid payout`,
      };
}

/** Each signed transfer into the float has bought a delivery, or is owed or given back. */
function* auditDeposits(
  { rail, uses }: ChainView,
  address: string,
  byOrder: Map<string, Payout>,
): Iterable<Violation> {
  const assets = assetsOn({ rail, bridge: address, byFloat: true }).map(({ token }) => token.address);
  for (const use of uses.values()) {
    if (use.transfer?.to !== address || use.transfer.amount === 0n || !assets.includes(use.asset)) continue;
    const key = floatKey(rail.network.id, use);
    const [delivery, refund] = [byOrder.get(`delivery ${key}`), byOrder.get(`refund ${key}`)];
    const accounted =
      refund?.status === "paid"
        ? refund.amount === use.transfer.amount && refund.payTo === use.payer
        : (refund && refund.status !== "dropped") || (delivery && delivery.status !== "dropped");
    if (!accounted)
      yield {
        invariant: "escrow",
        detail: `${use.transaction} paid the float, which has neither passed it on nor owes it`,
      };
  }
}

/** The balance is newer than the snapshot, so what has been paid out since is asked of the chain. */
async function* auditBalances(
  { rail, uses, height }: ChainView,
  address: string,
  payouts: Payout[],
  byOrder: Map<string, Payout>,
): AsyncIterable<Violation> {
  const { id } = rail.network;
  const arrived = new Set(
    [...uses.values()].filter((use) => use.transfer?.to === address).map((use) => floatKey(id, use)),
  );
  const isOwed = ({ kind, status, key }: Payout): boolean =>
    kind === "refund" &&
    HOLD_STATE[status] === "open" &&
    arrived.has(key) &&
    byOrder.get(`delivery ${key}`)?.status !== "paid";
  for (const { token } of assetsOn({ rail, bridge: address, byFloat: true })) {
    const owed = payouts
      .filter((payout) => payout.asset === token.address && isOwed(payout))
      .reduce((sum, { amount }) => sum + amount, 0n);
    if (owed === 0n) continue;
    const { balance, block } = await rail.balance(token, address);
    if (balance >= owed) continue;
    const since = (await rail.usesBetween(height + 1, block))
      .filter((use) => use.payer === address && use.asset === token.address && use.block > height)
      .reduce((sum, { transfer }) => sum + (transfer?.amount ?? 0n), 0n);
    if (balance + since < owed)
      yield {
        invariant: "escrow",
        detail: `the float on ${id} holds ${balance} of ${token.address} and owes ${owed}`,
      };
  }
}

async function* auditOrders(db: Db, byOrder: Map<string, Payout>): AsyncIterable<Violation> {
  const isOut = (payout: Payout | undefined): boolean =>
    payout?.status === "signed" || payout?.status === "paid";
  for (const payout of byOrder.values())
    if (payout.kind === "delivery" && isOut(payout) && isOut(byOrder.get(`refund ${payout.key}`)))
      yield { invariant: "swaps", detail: `${payout.saleId} is both delivered and refunded by the float` };

  const settled = await db
    .select({ sale: payments, key: bridgeOrders.key })
    .from(bridgeOrders)
    .innerJoin(payments, eq(payments.id, bridgeOrders.saleId))
    .where(and(eq(bridgeOrders.byFloat, true), eq(payments.status, "settled")));
  for (const { sale, key } of settled) {
    const delivery = byOrder.get(`delivery ${key}`);
    const fields = ["network", "asset", "payTo", "amount", "transaction"] as const;
    if (delivery?.status !== "paid" || fields.some((field) => delivery[field] !== sale[field]))
      yield { invariant: "transfers", detail: `${sale.id} is settled, but the float made no such delivery` };
  }
}
