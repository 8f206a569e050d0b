import { sql } from "drizzle-orm";
import { boolean, index, jsonb, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant, ordinal } from "../db/columns";

/** The payments to look for on a chain whose every transfer cannot be read. */
export const followedAuthorizations = pgTable(
  "followed_authorizations",
  {
    network: text().notNull(),
    asset: text().notNull(),
    payer: text().notNull(),
    nonce: text().notNull(),
    /** Whatever the rail needs to find it, and to know when it has expired. */
    detail: jsonb().notNull(),
    /** A block at which it was unused. */
    fromBlock: ordinal("from_block").notNull(),
    /** Until it is used or has expired. */
    open: boolean().notNull().default(true),
  },
  (t) => [
    primaryKey({ columns: [t.nonce, t.payer, t.asset, t.network] }),
    index("followed_authorizations_open")
      .on(t.network)
      .where(sql`${t.open}`),
  ],
);

/** Something to send on a chain outside the EVM. It is stored, signed, before it is broadcast. */
export const railSubmissions = pgTable(
  "rail_submissions",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    /** Whose gas budget pays for it, and the most that it can cost, in the chain's smallest unit. */
    sponsor: text(),
    maxFee: ordinal("max_fee").notNull(),
    /** The rail's own account of what to send, and of what it has signed for it. */
    request: jsonb().notNull(),
    status: text().$type<"queued" | "sent" | "done" | "failed">().notNull(),
    transaction: text(),
    reason: text(),
    /** A block at which the chain showed what made it fail. */
    failedBlock: ordinal("failed_block"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("rail_submissions_unended")
      .on(t.network, t.id)
      .where(sql`${t.status} in ('queued', 'sent')`),
  ],
);

export type SubmissionRow = typeof railSubmissions.$inferSelect;
