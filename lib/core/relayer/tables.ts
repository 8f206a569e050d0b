import { sql } from "drizzle-orm";
import { boolean, date, index, integer, jsonb, pgTable, primaryKey, text, unique } from "drizzle-orm/pg-core";
import type { Address, Hex } from "viem";
import { instant, ordinal, units } from "../db/columns";

/** The log that shows a call took effect. */
export type ExpectedLog = { address: Address; topics: Hex[] };

/** Something a feature wants done on a chain. */
export const relayerCalls = pgTable(
  "relayer_calls",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    /** The account that must send it, or `null` for whichever the gateway has. */
    sender: text().$type<Address>(),
    to: text().$type<Address>().notNull(),
    data: text().$type<Hex>().notNull(),
    value: units("value").notNull(),
    gas: units("gas").notNull(),
    batchable: boolean().notNull(),
    /** Whose gas budget pays for it. */
    sponsor: text(),
    expectedLog: jsonb("expected_log").$type<ExpectedLog>(),
    status: text().$type<"queued" | "sent" | "done" | "failed">().notNull(),
    reason: text(),
    /** A block at which the chain showed what made it fail. */
    failedBlock: ordinal("failed_block"),
    transactionId: text("transaction_id"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("relayer_calls_queued")
      .on(t.network, t.id)
      .where(sql`${t.status} = 'queued'`),
    index("relayer_calls_transaction").on(t.transactionId),
    index("relayer_calls_sponsored")
      .on(t.network)
      .where(sql`${t.status} in ('queued', 'sent')`),
  ],
);

/** One nonce of the relayer's account. */
export const relayerTransactions = pgTable(
  "relayer_transactions",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    sender: text().$type<Address>().notNull(),
    nonce: ordinal("nonce").notNull(),
    /**
     * `lost` means that a transaction we did not sign took the nonce. `unrecorded` stands for this nonce and all since
     * the row before, which were used after the backup that this database was restored from.
     */
    status: text().$type<"pending" | "mined" | "lost" | "unrecorded">().notNull(),
    /** The attempt that was mined, or else the newest. */
    hash: text().$type<Hex>().notNull(),
    block: ordinal("block"),
    /** Kept through a reorg, so that a sponsor is not charged for it again. */
    gasUsed: units("gas_used"),
    /** When the node first said that the nonce is used while having no receipt for it. */
    missingSince: instant("missing_since"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("relayer_transactions_nonce").on(t.network, t.sender, t.nonce),
    index("relayer_transactions_pending")
      .on(t.network)
      .where(sql`${t.status} = 'pending'`),
  ],
);

/** Every signed form of a transaction, stored before it is broadcast. A fee bump adds one. */
export const relayerAttempts = pgTable(
  "relayer_attempts",
  {
    hash: text().$type<Hex>().primaryKey(),
    transactionId: text("transaction_id")
      .notNull()
      .references(() => relayerTransactions.id),
    raw: text().$type<Hex>().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [index("relayer_attempts_transaction").on(t.transactionId)],
);

/** The last try at each errand. */
export const relayerErrands = pgTable("relayer_errands", {
  id: text().primaryKey(),
  tries: integer().notNull(),
  /** Failures in a row, before this try. */
  failures: integer().notNull(),
  callId: text("call_id"),
  triedAt: instant("tried_at").notNull(),
});

/** The gas that each sponsor's calls have burnt, whether or not they worked. */
export const gasUse = pgTable(
  "gas_use",
  {
    day: date().notNull(),
    network: text().notNull(),
    sponsor: text().notNull(),
    /** Accounts record their receipts at the same time, and would deadlock on shared rows. */
    sender: text().notNull(),
    gas: ordinal("gas").notNull(),
  },
  (t) => [primaryKey({ columns: [t.day, t.network, t.sponsor, t.sender] })],
);

/** Daily budgets that an admin has set. They stand outside the shared one. */
export const gasBudgets = pgTable("gas_budgets", {
  sponsor: text().primaryKey(),
  dailyGas: ordinal("daily_gas").notNull(),
});

export type RelayerCall = typeof relayerCalls.$inferSelect;
export type RelayerTransaction = typeof relayerTransactions.$inferSelect;
