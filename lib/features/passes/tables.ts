import { index, integer, pgTable, text, unique } from "drizzle-orm/pg-core";
import { instant } from "@/lib/core/db/columns";

/** What one payment for a subscription bought. */
export const passes = pgTable(
  "passes",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    /** A hosted API's id, or the account for passes that its own servers keep here. */
    scope: text().notNull(),
    plan: text().notNull(),
    wallet: text().notNull(),
    /** A hosted pass is written when its payment is claimed, and counts only while that claim is settled. */
    paymentId: text("payment_id"),
    /** That claim's hold, or the transaction that a seller's own server names. */
    reference: text().notNull(),
    seconds: integer(),
    calls: integer(),
    callsUsed: integer("calls_used").notNull().default(1),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("passes_purchase").on(t.scope, t.plan, t.wallet, t.reference),
    index("passes_account").on(t.account, t.id),
  ],
);

/** Sign-in challenges that have been answered. Each works once. */
export const spentChallenges = pgTable("spent_challenges", {
  id: text().primaryKey(),
  createdAt: instant("created_at").notNull().defaultNow(),
});
