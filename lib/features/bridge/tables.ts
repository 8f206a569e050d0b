import { sql } from "drizzle-orm";
import { boolean, index, jsonb, pgTable, text, unique } from "drizzle-orm/pg-core";
import type { Hex } from "viem";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { RailFamily } from "@/lib/protocol/rail-family";
import type { PayoutKind, PayoutStatus } from "./views";

/**
 * One payment to the bridge. It ties two rows of `payments` together: the buyer's transfer to the bridge, and the sale,
 * which is in the seller's token and is settled when the seller is paid. A transfer that nobody presented here has neither.
 */
export const bridgeOrders = pgTable(
  "bridge_orders",
  {
    id: text().primaryKey(),
    /** A hash of the buyer's authorization. The bridge contract handles each once. */
    key: text().$type<Hex>().notNull().unique(),
    network: text().notNull(),
    asset: text().notNull(),
    payer: text().notNull(),
    nonce: text().notNull(),
    /** It was paid to the operator's float, and no contract or solver has a part in it. */
    byFloat: boolean("by_float").notNull().default(false),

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
export const IN_HAND = sql`not ${bridgeOrders.byFloat} and ${bridgeOrders.deposited} is not null and ${bridgeOrders.requestId} is null and ${bridgeOrders.returnBlock} is null`;

/** The operator's own money, which carries payments between families of chains. */
export const floatWallets = pgTable("float_wallets", {
  family: text().$type<RailFamily>().primaryKey(),
  address: text().notNull(),
  sealedSecret: text("sealed_secret").notNull(),
  createdAt: instant("created_at").notNull().defaultNow(),
});

/**
 * A transfer that the float may have to make. An order reserves two, a delivery and a refund, and makes one.
 * Each has at most one draft that can be used.
 */
export const floatPayouts = pgTable(
  "float_payouts",
  {
    id: text().primaryKey(),
    /** Its order's key. A withdrawal has a random one. */
    key: text().$type<Hex>().notNull(),
    kind: text().$type<PayoutKind>().notNull(),
    /** Set on a delivery. */
    saleId: text("sale_id").unique(),
    network: text().notNull(),
    asset: text().notNull(),
    payer: text().notNull(),
    payTo: text("pay_to").notNull(),
    amount: units("amount").notNull(),
    sponsor: text().notNull(),
    status: text().$type<PayoutStatus>().notNull(),
    holdId: text("hold_id").notNull(),
    /** Why the last try to send it came to nothing. */
    problem: text(),

    /** From here on, its newest draft. */
    nonce: text(),
    validBefore: units("valid_before"),
    checkedBlock: ordinal("checked_block"),
    payload: jsonb(),
    transaction: text(),
    /** The block that showed the draft used or expired. It stays `signed` until the expiry is deep, and then has the block that made it so. */
    block: ordinal("block"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("float_payouts_order").on(t.key, t.kind),
    index("float_payouts_open")
      .on(t.network)
      .where(sql`${t.status} in ('reserved', 'signed')`),
    index("float_payouts_nonce").on(t.nonce),
    index("float_payouts_block").on(t.network, t.block),
  ],
);

export type FloatWallet = typeof floatWallets.$inferSelect;
export type Payout = typeof floatPayouts.$inferSelect;

export const OPEN_PAYOUT = sql`${floatPayouts.status} in ('reserved', 'signed')`;

export const HOLD_STATE = {
  reserved: "open",
  signed: "open",
  paid: "captured",
  dropped: "released",
  abandoned: "released",
} as const;
