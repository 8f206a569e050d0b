import { sql } from "drizzle-orm";
import { index, pgTable, text } from "drizzle-orm/pg-core";
import type { Address, Hex } from "viem";
import { instant, ordinal, units } from "@/lib/core/db/columns";

/**
 * One payment to the bridge. It ties two rows of `payments` together: the buyer's transfer to the bridge, and the sale,
 * which is in the seller's token and is settled when a solver delivers. A transfer that nobody presented here has neither.
 */
export const bridgeOrders = pgTable(
  "bridge_orders",
  {
    id: text().primaryKey(),
    /** A hash of the buyer's authorization. The bridge contract handles each once. */
    key: text().$type<Hex>().notNull().unique(),
    network: text().notNull(),
    asset: text().$type<Address>().notNull(),
    payer: text().$type<Address>().notNull(),
    nonce: text().notNull(),

    saleId: text("sale_id").unique(),
    transferId: text("transfer_id"),
    amount: units("amount"),
    fee: units("fee"),
    feeUsd: units("fee_usd"),
    /** The resource that its proof is for, once `/bridge/settle` has given one. */
    url: text(),
    serviceKeyId: text("service_key_id"),

    /** From here on, what the buyer's chain shows. A reorg clears it again. */
    deposited: units("deposited"),
    depositBlock: ordinal("deposit_block"),
    depositTransaction: text("deposit_transaction"),
    depositedAt: instant("deposited_at"),
    requestId: text("request_id").$type<Hex>(),
    forwardBlock: ordinal("forward_block"),
    returnBlock: ordinal("return_block"),
    returnTransaction: text("return_transaction"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("bridge_orders_in_hand")
      .on(t.network)
      .where(sql`${t.deposited} is not null and ${t.requestId} is null and ${t.returnBlock} is null`),
  ],
);

export type Order = typeof bridgeOrders.$inferSelect;

/** The orders whose money the bridge contract holds. */
export const IN_HAND = sql`${bridgeOrders.deposited} is not null and ${bridgeOrders.requestId} is null and ${bridgeOrders.returnBlock} is null`;
