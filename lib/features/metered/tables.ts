import { sql } from "drizzle-orm";
import { boolean, index, integer, pgTable, primaryKey, text, unique } from "drizzle-orm/pg-core";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { PeriodType } from "@/lib/protocol/period";

/** Amounts are dollars in units of 10^-18, and `null` is no limit. */
export const limitColumns = {
  maxPerTransaction: units("max_per_transaction"),
  maxPerPeriod: units("max_per_period"),
  periodType: text("period_type").$type<PeriodType>().notNull().default("daily"),
  allowedHosts: text("allowed_hosts").array(),
  expiresAt: instant("expires_at"),
  paused: boolean().notNull().default(false),
};

export const meteredKeys = pgTable(
  "metered_keys",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    label: text().notNull(),
    secretHash: text("secret_hash").notNull().unique(),
    hint: text().notNull(),
    ...limitColumns,
    lowBalance: units("low_balance").default(sql`1000000000000000000`),
    exportedAt: instant("exported_at"),
    createdAt: instant("created_at").notNull().defaultNow(),
    lastUsedAt: instant("last_used_at"),
    revokedAt: instant("revoked_at"),
  },
  (t) => [index("metered_keys_account").on(t.account, t.id)],
);

/** A key's custodial wallet on each family of chains. */
export const meteredWallets = pgTable(
  "metered_wallets",
  {
    keyId: text("key_id")
      .notNull()
      .references(() => meteredKeys.id),
    family: text().notNull(),
    address: text().notNull(),
    sealedSecret: text("sealed_secret").notNull(),
  },
  (t) => [primaryKey({ columns: [t.keyId, t.family] })],
);

export type SpendStatus = "held" | "spent" | "released";

/** An authorization that a key's wallet signed. Its id is also its hold's. */
export const meteredSpends = pgTable(
  "metered_spends",
  {
    id: text().primaryKey(),
    keyId: text("key_id")
      .notNull()
      .references(() => meteredKeys.id),
    /** A `swap` pays the bridge to bring a payment's token to the wallet. Only its fee counts against limits. */
    kind: text().$type<"payment" | "withdrawal" | "swap">().notNull(),
    network: text().notNull(),
    asset: text().notNull(),
    payer: text().notNull(),
    nonce: text().notNull(),
    payTo: text("pay_to").notNull(),
    amount: units("amount").notNull(),
    /** Set for `upto`: what was signed for. `amount` is this too, until the chain shows what was taken. */
    maxAmount: units("max_amount"),
    decimals: integer().notNull(),
    /** The part of it that is the bridge's fee, in dollars. */
    feeUsd: units("fee_usd"),
    validBefore: units("valid_before").notNull(),
    /** A block from before it was signed. */
    checkedBlock: ordinal("checked_block").notNull().default(0),
    status: text().$type<SpendStatus>().notNull(),
    transaction: text(),
    /** Set when it was paid, and released because the bridge sent it back. */
    refundTransaction: text("refund_transaction"),
    /** The block that decided it. */
    block: ordinal("block"),
    createdAt: instant("created_at").notNull().defaultNow(),
    decidedAt: instant("decided_at"),
  },
  (t) => [
    unique("metered_spends_authorization").on(t.nonce, t.payer, t.asset, t.network),
    index("metered_spends_held")
      .on(t.keyId, t.network)
      .where(sql`${t.status} = 'held'`),
    index("metered_spends_withdrawals")
      .on(t.keyId, t.id)
      .where(sql`${t.kind} = 'withdrawal'`),
    index("metered_spends_block").on(t.network, t.block),
  ],
);

export const meteredCalls = pgTable(
  "metered_calls",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    keyId: text("key_id").notNull(),
    /** The key itself, or whatever spent from it on its behalf. */
    spenderId: text("spender_id").notNull(),
    method: text().notNull(),
    url: text().notNull(),
    status: integer(),
    error: text(),
    spendId: text("spend_id").unique(),
    swapId: text("swap_id"),
    durationMs: integer("duration_ms"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("metered_calls_key").on(t.keyId, t.id),
    index("metered_calls_spender").on(t.spenderId, t.id),
    index("metered_calls_account").on(t.account, t.id),
  ],
);

export type MeteredKey = typeof meteredKeys.$inferSelect;
export type Wallet = typeof meteredWallets.$inferSelect;
export type Spend = typeof meteredSpends.$inferSelect;
