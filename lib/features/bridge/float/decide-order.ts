import { and, eq, getTableColumns, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import type { Hex } from "viem";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { findRail } from "@/lib/core/rails/find-rail";
import { concludePayments } from "@/lib/features/facilitator/conclude-payments";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import { recordDeposit } from "../follow-orders";
import { bridgeOrders, floatPayouts, type Order, type Payout } from "../tables";
import { drop, reserve } from "./reserve";

const transfers = alias(payments, "transfers");

type Paid = { order: Order; transfer: PaymentRow | null; overdue: boolean };

/**
 * Ends what is over of one order or withdrawal, and gives the payout that should be drafted now, if any.
 * Its payouts stay locked until `tx` ends, and none is given while another is signed or paid.
 * That is what keeps an order from being both delivered and refunded.
 */
export async function decideOrder(core: Core, tx: Db, key: Hex): Promise<Payout | undefined> {
  const rows = await tx
    .select({ payout: floatPayouts, old: sql<boolean>`${floatPayouts.createdAt} < ${waitStart(core)}` })
    .from(floatPayouts)
    .where(eq(floatPayouts.key, key))
    .orderBy(floatPayouts.kind)
    .for("update");
  const [first] = rows;
  if (first?.payout.kind === "withdrawal") {
    if (first.old) await drop(tx, [first.payout]);
    return !first.old && first.payout.status === "reserved" ? first.payout : undefined;
  }

  const [delivery, refund] = ["delivery", "refund"].map(
    (kind) => rows.find(({ payout }) => payout.kind === kind)?.payout,
  );
  if (!refund) return undefined;
  if (rows.some(({ payout }) => payout.status === "abandoned"))
    return void (await drop(tx, [delivery, refund]));
  if (delivery?.status === "paid") return void (await drop(tx, [refund]));
  if (delivery?.status === "signed") return undefined;

  const [sale] = await tx
    .select()
    .from(payments)
    .where(eq(payments.id, delivery?.saleId ?? ""));
  // Its origin is still running, even if someone else has sent the buyer's transfer meanwhile.
  if (sale?.status === "claimed") return undefined;
  const selling = sale?.status === "settling" ? sale : undefined;
  if (refund.status === "paid" && selling) await failSale(core, tx, selling, "refunded");
  if (refund.status === "paid" || refund.status === "signed") return void (await drop(tx, [delivery]));

  const paid = await readOrder(core, tx, key);
  const deposited = paid?.order.deposited ?? null;
  if (!paid || deposited === null) {
    if (!selling || (paid && (await isNeverPaid(core, tx, selling, paid))))
      await drop(tx, [delivery, refund]);
    return undefined;
  }

  // A reorg can undo a delivery whose answer has gone out. That seller is owed the price, however long it takes.
  const inTime = !paid.overdue || selling?.settledAt;
  const asOrdered = selling && paid.order.saleId === selling.id && deposited === paid.order.amount;
  if (delivery?.status === "reserved" && refund.nonce === null && asOrdered && inTime) return delivery;
  if (refund.status === "reserved" && refund.amount === deposited) return refund;

  // A payer can sign different transfers under one nonce, and gets back the one that arrived.
  await drop(tx, [refund]);
  const { kind, network, asset, payer, payTo, sponsor } = refund;
  await reserve(tx, [{ key, kind, network, asset, payer, payTo, sponsor, amount: deposited }]);
  return undefined;
}

function waitStart({ config }: Core): ReturnType<typeof secondsFromNow> {
  return secondsFromNow(-config.bridge.waitMs / 1000);
}

async function readOrder(core: Core, tx: Db, key: Hex): Promise<Paid | undefined> {
  const [paid] = await tx
    .select({
      order: getTableColumns(bridgeOrders),
      transfer: getTableColumns(transfers),
      overdue: sql<boolean>`coalesce(${bridgeOrders.depositedAt} < ${waitStart(core)}, false)`,
    })
    .from(bridgeOrders)
    .leftJoin(transfers, eq(transfers.id, bridgeOrders.transferId))
    .where(eq(bridgeOrders.key, key));
  return paid;
}

/** Fails the sale if the buyer's transfer has failed. One that the facilitator found and no log showed becomes the deposit. */
async function isNeverPaid(core: Core, tx: Db, sale: PaymentRow, { transfer }: Paid): Promise<boolean> {
  if (transfer?.status === "failed") return failSale(core, tx, sale, transfer.reason ?? "reverted");
  if (transfer?.status !== "settled") return false;
  // The lock keeps a reorg from undoing the transfer in between.
  const [settled] = await tx
    .select()
    .from(payments)
    .where(and(eq(payments.id, transfer.id), eq(payments.status, "settled")))
    .for("share");
  const rail = findRail(core, transfer.network);
  if (rail && settled?.transaction && settled.block !== null) {
    const use = { ...settled, transaction: settled.transaction, block: settled.block };
    await recordDeposit(tx, rail, use, settled.amount, true);
  }
  return false;
}

async function failSale(core: Core, tx: Db, { id, holdId }: PaymentRow, reason: string): Promise<boolean> {
  const unchanged = and(eq(payments.id, id), eq(payments.status, "settling"), eq(payments.holdId, holdId));
  const [payment] = await tx.select().from(payments).where(unchanged).for("update");
  if (!payment) return false;
  await concludePayments(tx, [{ payment, status: "failed", reason }]);
  const rail = findRail(core, payment.network);
  if (rail) core.signals.raise(rail.signals.confirmed, tx);
  return true;
}
