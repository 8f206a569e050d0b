import { sql } from "drizzle-orm";
import { index, integer, pgTable, text, unique } from "drizzle-orm/pg-core";
import type { Purpose } from "@/lib/core/committee/roster";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { Condition } from "@/lib/protocol/timelock/condition";
import type { RequestStatus } from "./views";

/** What contracts have asked the committee for. The chain is the record; this is the list of work, and an index. */
export const chainRequests = pgTable(
  "chain_requests",
  {
    id: text().primaryKey(),
    network: text().notNull(),
    purpose: text().$type<Purpose>().notNull(),
    requestId: units("request_id").notNull(),
    requester: text().notNull(),
    /** When it can be answered. For randomness that is its own block. */
    dueKind: text("due_kind").$type<Condition["kind"]>().notNull(),
    due: units("due").notNull(),
    block: ordinal("block").notNull(),
    transaction: text().notNull(),
    status: text().$type<RequestStatus>().notNull(),
    relayerCallId: text("relayer_call_id"),
    failures: integer().notNull().default(0),
    retryAt: instant("retry_at").notNull().defaultNow(),
    answerBlock: ordinal("answer_block"),
    answerTransaction: text("answer_transaction"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("chain_requests_request").on(t.network, t.purpose, t.requestId),
    index("chain_requests_open")
      .on(t.network, t.purpose, t.due)
      .where(sql`${t.status} in ('waiting', 'sent')`),
    index("chain_requests_requester").on(t.requester, t.id),
  ],
);

export type ChainRequest = typeof chainRequests.$inferSelect;
