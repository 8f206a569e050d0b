import { sql } from "drizzle-orm";
import { boolean, index, integer, pgTable, text, unique } from "drizzle-orm/pg-core";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { PaymentStatus } from "./views";

/** One row per authorization. The unique key is what lets it buy one response, across replicas. */
export const payments = pgTable(
  "payments",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    asset: text().notNull(),
    payer: text().notNull(),
    nonce: text().notNull(),
    payTo: text("pay_to").notNull(),
    amount: units("amount").notNull(),
    /** Set for `upto`: what was signed for. `amount` is this too, until the charge is known. */
    maxAmount: units("max_amount"),
    /** A hash of the request that an `upto` charge was measured on. */
    chargedFor: text("charged_for"),
    decimals: integer().notNull(),
    validBefore: units("valid_before").notNull(),
    fingerprint: text().notNull(),
    /** Its worth when it was taken, where that does not follow from `amount`. */
    usd: units("usd"),
    /** A bridged sale is no authorization of this network: the bridge ends it, and not a token's logs. */
    via: text().$type<"bridge">(),

    /** The account that sold, where there is one. */
    seller: text(),
    /** Where it was presented: an API's id, `facilitator`, `withdrawal`, `swap` or `bridge`. */
    scope: text().notNull(),
    resource: text().notNull(),

    status: text().$type<PaymentStatus>().notNull(),
    reason: text(),
    /** Its answer was given before it settled, at the seller's risk. */
    deferred: boolean().notNull().default(false),
    /** The hold against the payer's balance. */
    holdId: text("hold_id").notNull(),
    /** The block at which the authorization was last seen unused. */
    checkedBlock: ordinal("checked_block").notNull(),
    submissionId: text("submission_id"),
    transaction: text(),
    block: ordinal("block"),

    /** The request that is working on it. */
    lease: text(),
    leaseUntil: instant("lease_until"),

    createdAt: instant("created_at").notNull().defaultNow(),
    submittedAt: instant("submitted_at"),
    settledAt: instant("settled_at"),
    /** When its one response, or its one report of success, was given. */
    deliveredAt: instant("delivered_at"),
  },
  (t) => [
    unique("payments_authorization").on(t.nonce, t.payer, t.asset, t.network),
    index("payments_open")
      .on(t.network)
      .where(sql`${t.status} in ('claimed', 'settling')`),
    index("payments_defaulted")
      .on(t.scope, t.payer)
      .where(sql`${t.deferred} and ${t.status} = 'failed'`),
    index("payments_block").on(t.network, t.block),
    index("payments_scope").on(t.scope, t.id),
    index("payments_seller").on(t.seller, t.id),
  ],
);

/** The terms that a signature which names no seller was first seen with. */
export const paymentBindings = pgTable("payment_bindings", {
  id: text().primaryKey(),
  terms: text().notNull(),
  createdAt: instant("created_at").notNull().defaultNow(),
});

export type PaymentRow = typeof payments.$inferSelect;
