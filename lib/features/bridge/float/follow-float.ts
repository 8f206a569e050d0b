import { and, eq, gt, inArray, lte, or, type SQL } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { moveHolds } from "@/lib/core/ledger/ledger";
import { decideExpiry } from "@/lib/core/rails/decide-expiry";
import { fulfils, type Rail, type Use } from "@/lib/core/rails/rail";
import { ANONYMOUS } from "@/lib/core/relayer/gas-budget";
import { concludePayments } from "@/lib/features/facilitator/conclude-payments";
import { payments } from "@/lib/features/facilitator/tables";
import { floatKey } from "../bridges";
import { recordDeposit, returnListeners, undoOrders } from "../follow-orders";
import { bridgeOrders, floatPayouts, HOLD_STATE, type Payout } from "../tables";
import { reserve } from "./reserve";
import { assetsOn, type FloatNetwork } from "./wallets";

type Decision = { payout: Payout; status: "paid" | "reserved" | "signed"; use?: Use; block: number | null };

/**
 * How deep the block that shows a draft expired must be before anything is signed in its place. A reorg could still
 * mine the draft in time, and no contract would stop the second payout. On Ethereum this is two epochs.
 */
const EXPIRY_DEPTH = 64;

/** Records what one network shows of the float: signed transfers into it, and what became of each draft. */
export function followFloat(core: Core, network: FloatNetwork): void {
  const { rail, bridge } = network;
  const lockPayouts = (tx: Db, which: SQL | undefined): Promise<Payout[]> =>
    tx
      .select()
      .from(floatPayouts)
      .where(and(eq(floatPayouts.network, rail.network.id), which))
      .orderBy(floatPayouts.id)
      .for("update");

  rail.listen({
    confirmed: async (tx, uses, block) => {
      const own = uses.filter(({ payer }) => payer === bridge);
      const used = inArray(
        floatPayouts.nonce,
        own.map(({ nonce }) => nonce),
      );
      const due = and(
        eq(floatPayouts.status, "signed"),
        lte(floatPayouts.validBefore, BigInt(block.timestamp)),
      );
      const decisions: Decision[] = [];
      for (const payout of await lockPayouts(tx, or(used, due))) {
        const endedAt = payout.status === "signed" ? payout.block : undefined;
        const use =
          own.find(({ nonce, asset }) => nonce === payout.nonce && asset === payout.asset) ??
          (endedAt === null ? await expiryOf(rail, payout, block) : undefined);
        if (use && use !== "expired" && fulfils(use, payout))
          decisions.push({ payout, status: "paid", use, block: use.block });
        else if (use && endedAt === null) decisions.push({ payout, status: "signed", block: block.number });
        else if (typeof endedAt === "number" && block.number >= endedAt + EXPIRY_DEPTH)
          decisions.push({ payout, status: "reserved", block: block.number });
      }
      for (const use of uses) await takeDeposit(tx, network, use);
      await decide(core, tx, decisions);
    },

    // The facilitator's own listener makes a sale unsettled again.
    rewind: async (tx, block) => {
      const decided = and(
        gt(floatPayouts.block, block),
        inArray(floatPayouts.status, ["paid", "reserved", "signed"]),
      );
      const undone = await lockPayouts(tx, decided);
      await undoOrders(tx, rail, block);
      await decide(
        core,
        tx,
        undone.map((payout) => ({ payout, status: "signed", block: null })),
      );
    },
  });
}

async function expiryOf(
  rail: Rail,
  { asset, payer, nonce, validBefore, checkedBlock }: Payout,
  block: { number: number; timestamp: number },
): Promise<Use | "expired" | undefined> {
  if (nonce === null || validBefore === null || checkedBlock === null) return undefined;
  return decideExpiry(rail, { asset, payer, nonce, validBefore, checkedBlock }, block);
}

/** Whoever sent it, a deposit is its payer's until the seller has been paid, so its refund is reserved. */
async function takeDeposit(tx: Db, network: FloatNetwork, use: Use): Promise<void> {
  const { rail, bridge } = network;
  const { asset, payer, transfer } = use;
  if (transfer?.to !== bridge || transfer.amount === 0n || payer === bridge) return;
  if (!assetsOn(network).some(({ token }) => token.address === asset)) return;
  const { id } = rail.network;
  const refund = { network: id, asset, payer: bridge, payTo: payer, amount: transfer.amount };
  await reserve(tx, [{ key: floatKey(id, use), kind: "refund", sponsor: ANONYMOUS, ...refund }]);
  await recordDeposit(tx, rail, use, transfer.amount, true);
}

async function decide(core: Core, tx: Db, decisions: Decision[]): Promise<void> {
  for (const { payout, status, use, block } of decisions) {
    await tx
      .update(floatPayouts)
      .set({ status, block, transaction: use?.transaction ?? null, ...(use && { problem: null }) })
      .where(eq(floatPayouts.id, payout.id));
    if (use && payout.saleId) await settleSale(tx, payout.saleId, use);
    if (use && payout.kind === "refund") await recordReturn(core, tx, payout, use);
  }
  await moveHolds(
    tx,
    decisions.map(({ payout, status, use }) => ({
      id: payout.holdId,
      state: HOLD_STATE[status],
      block: use?.block ?? null,
    })),
  );
}

async function settleSale(tx: Db, saleId: string, { transaction, block }: Use): Promise<void> {
  const [payment] = await tx.select().from(payments).where(eq(payments.id, saleId)).for("update");
  if (payment) await concludePayments(tx, [{ payment, status: "settled", transaction, block }]);
}

async function recordReturn(core: Core, tx: Db, { key }: Payout, use: Use): Promise<void> {
  const returned = await tx
    .update(bridgeOrders)
    .set({ returnBlock: use.block, returnTransaction: use.transaction })
    .where(eq(bridgeOrders.key, key))
    .returning();
  for (const listener of returnListeners(core)) await listener(tx, returned);
}
