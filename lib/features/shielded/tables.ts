import {
  boolean,
  customType,
  index,
  integer,
  pgTable,
  primaryKey,
  smallint,
  text,
  unique,
} from "drizzle-orm/pg-core";
import type { Address, Hex } from "viem";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { ApprovalPolicy } from "@/lib/protocol/shielded/api";

const bytes = customType<{ data: Buffer }>({ dataType: () => "bytea" });

/** A pool's id is its network and address. What its chain shows is written only under that chain's watcher's lock. */
export const shieldedPools = pgTable("shielded_pools", {
  id: text().primaryKey(),
  /** The last block whose events the tables hold, or -1 before the first. */
  block: ordinal("block").notNull().default(-1),
  policy: text().$type<ApprovalPolicy>().notNull().default("automatic"),
});

/** Every node of both trees, from the leaves at level 0 to the root at the greatest depth. */
export const shieldedNodes = pgTable(
  "shielded_nodes",
  {
    tree: text().notNull(),
    level: smallint().notNull(),
    position: integer().notNull(),
    hash: bytes().notNull(),
  },
  (t) => [primaryKey({ columns: [t.tree, t.level, t.position] })],
);

/** The state tree's leaves. A change note has the spend that made it, which says nothing of the note spent. */
export const shieldedNotes = pgTable(
  "shielded_notes",
  {
    pool: text().notNull(),
    index: integer().notNull(),
    commitment: units("commitment").notNull(),
    /** The chain's root once it was added. */
    root: units("root").notNull(),
    nullifier: units("nullifier"),
    amount: units("amount"),
    context: units("context"),
    block: ordinal("block").notNull(),
    blockHash: text("block_hash").notNull(),
    transaction: text().$type<Hex>().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.pool, t.index] }),
    index("shielded_notes_nullifier").on(t.pool, t.nullifier),
    index("shielded_notes_block").on(t.pool, t.block),
  ],
);

/** Each label's first note. A paid request has a `quoteId`, and the zero address for its depositor. */
export const shieldedDeposits = pgTable(
  "shielded_deposits",
  {
    pool: text().notNull(),
    index: integer().notNull(),
    leafIndex: integer("leaf_index").notNull(),
    depositor: text().$type<Address>().notNull(),
    label: units("label").notNull(),
    value: units("value").notNull(),
    precommitment: units("precommitment").notNull(),
    quoteId: text("quote_id").$type<Hex>(),
    /** Left out of the association set on chain. */
    excluded: boolean().notNull().default(false),
    block: ordinal("block").notNull(),
    transaction: text().$type<Hex>().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.pool, t.index] }),
    index("shielded_deposits_leaf").on(t.pool, t.leafIndex),
    index("shielded_deposits_precommitment").on(t.pool, t.precommitment),
    index("shielded_deposits_label").on(t.pool, t.label),
    index("shielded_deposits_quote").on(t.quoteId),
  ],
);

/** An exit is public: the chain shows whose deposit it ends. */
export const shieldedExits = pgTable(
  "shielded_exits",
  {
    pool: text().notNull(),
    index: integer().notNull(),
    nullifier: units("nullifier").notNull(),
    label: units("label").notNull(),
    to: text().$type<Address>().notNull(),
    value: units("value").notNull(),
    block: ordinal("block").notNull(),
    blockHash: text("block_hash").notNull(),
    transaction: text().$type<Hex>().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.pool, t.index] }),
    index("shielded_exits_nullifier").on(t.pool, t.nullifier),
    index("shielded_exits_label").on(t.pool, t.label),
    index("shielded_exits_to").on(t.pool, t.to),
  ],
);

/** Each change to the association set, in order. */
export const shieldedAssociations = pgTable(
  "shielded_associations",
  {
    pool: text().notNull(),
    index: integer().notNull(),
    root: units("root").notNull(),
    size: integer().notNull(),
    excluded: integer().array().notNull(),
    included: integer().array().notNull(),
    block: ordinal("block").notNull(),
    blockHash: text("block_hash").notNull(),
  },
  (t) => [primaryKey({ columns: [t.pool, t.index] })],
);

/** What the router has paid to stealth addresses. */
export const shieldedPayouts = pgTable(
  "shielded_payouts",
  {
    pool: text().notNull(),
    block: ordinal("block").notNull(),
    logIndex: integer("log_index").notNull(),
    stealth: text().$type<Address>().notNull(),
    amount: units("amount").notNull(),
    fee: units("fee").notNull(),
    transaction: text().$type<Hex>().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.pool, t.block, t.logIndex] }),
    index("shielded_payouts_stealth").on(t.pool, t.stealth),
  ],
);

/** An admin's word on a deposit. It holds the deposit's terms too, since a reorg can give its index to another. */
export const shieldedDecisions = pgTable(
  "shielded_decisions",
  {
    pool: text().notNull(),
    index: integer().notNull(),
    precommitment: units("precommitment").notNull(),
    depositor: text().$type<Address>().notNull(),
    value: units("value").notNull(),
    approved: boolean().notNull(),
  },
  (t) => [primaryKey({ columns: [t.pool, t.index] })],
);

/** A signed deposit that the gateway has undertaken to send. The signature can fund this one note and nothing else. */
export const shieldedLinks = pgTable(
  "shielded_links",
  {
    id: text().primaryKey(),
    pool: text().notNull(),
    network: text().notNull(),
    asset: text().$type<Address>().notNull(),
    account: text().$type<Address>(),
    /** The metered key whose wallet pays. */
    keyId: text("key_id"),
    /** The metered or agent key that asked. */
    madeBy: text("made_by"),
    depositor: text().$type<Address>().notNull(),
    value: units("value").notNull(),
    precommitment: units("precommitment").notNull(),
    nonce: text().$type<Hex>().notNull(),
    validAfter: units("valid_after").notNull(),
    validBefore: units("valid_before").notNull(),
    signature: text().$type<Hex>().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("shielded_links_note").on(t.pool, t.precommitment, t.depositor),
    index("shielded_links_account").on(t.account, t.id),
    index("shielded_links_live").on(t.pool, t.validBefore),
  ],
);

export const shieldedRequests = pgTable(
  "shielded_requests",
  {
    id: text().primaryKey(),
    quoteId: text("quote_id").$type<Hex>().notNull(),
    pool: text().notNull(),
    account: text().$type<Address>().notNull(),
    /** The metered or agent key that asked. */
    madeBy: text("made_by"),
    precommitment: units("precommitment").notNull(),
    amount: units("amount").notNull(),
    expiresAt: ordinal("expires_at").notNull(),
    memo: text(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("shielded_requests_note").on(t.pool, t.account, t.precommitment),
    index("shielded_requests_quote").on(t.quoteId),
    index("shielded_requests_account").on(t.account, t.id),
  ],
);

export type Deposit = typeof shieldedDeposits.$inferSelect;
export type Link = typeof shieldedLinks.$inferSelect;
export type PaymentRequest = typeof shieldedRequests.$inferSelect;
