import { sql } from "drizzle-orm";
import { pgTable, text, uniqueIndex } from "drizzle-orm/pg-core";
import type { Hex } from "viem";
import { instant } from "@/lib/core/db/columns";
import type { ProposalStatus } from "./views";

/** Changes to a router that an admin has put to the members' operators. A row gives no power: only their approvals do. */
export const proposals = pgTable(
  "proposals",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    message: text().$type<Hex>().notNull(),
    status: text().$type<ProposalStatus>().notNull(),
    callId: text("call_id"),
    transaction: text(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  // A router's changes share one nonce, so only one can be pending.
  (t) => [
    uniqueIndex("proposals_pending")
      .on(t.network)
      .where(sql`${t.status} = 'pending'`),
  ],
);

export type Proposal = typeof proposals.$inferSelect;
