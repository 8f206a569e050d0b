import { and, eq, gt, sql } from "drizzle-orm";
import { parseEventLogs } from "viem";
import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import type { Rail, Use } from "@/lib/core/rails/rail";
import { concludePayments } from "@/lib/features/facilitator/conclude-payments";
import { payments } from "@/lib/features/facilitator/tables";
import { swapSteps } from "@/lib/features/swaps/tables";
import { bridgeAbi } from "@/lib/protocol/swaps/abi";
import { type BridgeNetwork, floatKey, orderKey } from "./bridges";
import { bridgeOrders, type Order } from "./tables";

/** Told of orders whose money is back with their payers, in the transaction that records it. */
export const returnListeners = oncePer<Core, ((tx: Db, orders: Order[]) => Promise<void>)[]>(() => []);

/** Records what the buyer's chain shows of each order: its deposit, its swap and its return. */
export function followOrders(core: Core, { rail, watcher, bridge }: BridgeNetwork): void {
  const here = eq(bridgeOrders.network, rail.network.id);
  rail.listen({
    confirmed: async (tx, uses) => {
      for (const use of uses)
        // The bridge cannot move a confidential token, so an order for one would never end.
        if (use.transfer?.to === bridge && use.transfer.amount > 0n && rail.findToken(use.asset))
          await recordDeposit(tx, rail, use, use.transfer.amount);
    },
    rewind: (tx, block) => undoOrders(tx, rail, block),
  });

  watcher.subscribe({
    logs: {
      filter: { address: [bridge], topics: [] },
      apply: async (tx, logs) => {
        const returned: Order[] = [];
        for (const log of parseEventLogs({ abi: bridgeAbi, logs })) {
          const block = Number(log.blockNumber);
          const change =
            log.eventName === "Forwarded"
              ? { requestId: log.args.requestId, forwardBlock: block }
              : { returnBlock: block, returnTransaction: log.transactionHash };
          const orders = await tx
            .update(bridgeOrders)
            .set(change)
            .where(and(here, eq(bridgeOrders.key, log.args.key)))
            .returning();
          if (log.eventName === "Returned") returned.push(...orders);
        }
        if (returned.length > 0) for (const listener of returnListeners(core)) await listener(tx, returned);
      },
    },
    rewind: async (tx, block) => {
      await tx
        .update(bridgeOrders)
        .set({ requestId: null, forwardBlock: null })
        .where(and(here, gt(bridgeOrders.forwardBlock, block)));
    },
  });
}

/** Forgets the deposits and returns that a reorg has taken off the chain. */
export async function undoOrders(tx: Db, { network }: Rail, block: number): Promise<void> {
  const here = eq(bridgeOrders.network, network.id);
  await tx
    .update(bridgeOrders)
    .set({ deposited: null, depositBlock: null, depositTransaction: null, depositedAt: null })
    .where(and(here, gt(bridgeOrders.depositBlock, block)));
  await tx
    .update(bridgeOrders)
    .set({ returnBlock: null, returnTransaction: null })
    .where(and(here, gt(bridgeOrders.returnBlock, block)));
}

/** Anyone can send a buyer's authorization to its token, so a deposit can come with no order, or for another amount. */
export async function recordDeposit(
  tx: Db,
  { network }: Rail,
  use: Omit<Use, "transfer">,
  deposited: bigint,
  byFloat = false,
): Promise<void> {
  const deposit = {
    deposited,
    depositBlock: use.block,
    depositTransaction: use.transaction,
    depositedAt: NOW,
  };
  const paid = {
    network: network.id,
    asset: use.asset,
    payer: use.payer,
    nonce: use.nonce,
  };
  await tx
    .insert(bridgeOrders)
    .values({
      id: newId("order"),
      key: (byFloat ? floatKey : orderKey)(network.id, use),
      byFloat,
      ...paid,
      ...deposit,
    })
    .onConflictDoUpdate({ target: bridgeOrders.key, set: deposit });
}

/** Settles the sales that a solver has delivered on this network. It runs with the watcher, so no reorg comes between. */
export function followDeliveries(rail: Rail): void {
  rail.listen({
    confirmed: async (tx) => {
      const delivered = await tx
        .select({ payment: payments, fill: swapSteps })
        .from(payments)
        .innerJoin(bridgeOrders, eq(bridgeOrders.saleId, payments.id))
        .innerJoin(
          swapSteps,
          and(
            eq(swapSteps.requestId, bridgeOrders.requestId),
            eq(swapSteps.network, payments.network),
            eq(swapSteps.kind, "filled"),
          ),
        )
        .where(and(eq(payments.network, rail.network.id), sql`${payments.status} = 'settling'`))
        .orderBy(payments.id)
        .for("update", { of: payments });
      await concludePayments(
        tx,
        delivered.map(({ payment, fill }) => ({
          payment,
          status: "settled",
          transaction: fill.transaction,
          block: fill.block,
        })),
      );
    },
    // The facilitator's own listener makes a sale unsettled again.
    rewind: async () => {},
  });
}
