import { pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "../db/columns";

export const idempotentCalls = pgTable("idempotent_calls", {
  /** A hash of the key and its owner, or the id of the payment that bought a kept reply. */
  id: text().primaryKey(),
  fingerprint: text().notNull(),
  sealedPayment: text("sealed_payment"),
  sealedReply: text("sealed_reply"),
  lease: text(),
  leaseUntil: instant("lease_until"),
  createdAt: instant("created_at").notNull().defaultNow(),
});
