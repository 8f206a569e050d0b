import { boolean, index, pgTable, primaryKey, text, unique } from "drizzle-orm/pg-core";
import type { Address, Hex } from "viem";
import { instant, ordinal, units } from "@/lib/core/db/columns";

/** Messages as their source chain shows them. Rows are written only under that chain's watcher's lock. */
export const messages = pgTable(
  "messages",
  {
    id: text().primaryKey(),
    messageId: text("message_id").$type<Hex>().notNull().unique(),
    network: text().notNull(),
    toNetwork: text("to_network").notNull(),
    /** Both chains and both proxies, since a new proxy counts from 0 again. */
    lane: text().notNull(),
    counter: ordinal("counter").notNull(),
    sender: text().$type<Address>().notNull(),
    receiver: text().$type<Address>().notNull(),
    ima: boolean().notNull(),
    data: text().$type<Hex>().notNull(),
    fee: units("fee").notNull(),
    block: ordinal("block").notNull(),
    transaction: text().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("messages_lane_counter").on(t.lane, t.counter),
    index("messages_block").on(t.network, t.block),
    index("messages_transaction").on(t.transaction),
    index("messages_sender").on(t.sender, t.id),
    index("messages_receiver").on(t.receiver, t.id),
  ],
);

/** What each destination has logged. An arrival can be seen before its message. */
export const messageArrivals = pgTable(
  "message_arrivals",
  {
    messageId: text("message_id").$type<Hex>().notNull(),
    kind: text().$type<"delivered" | "failed">().notNull(),
    network: text().notNull(),
    lane: text().notNull(),
    counter: ordinal("counter").notNull(),
    /** The start of a failed receiver's answer. */
    reason: text().$type<Hex>(),
    block: ordinal("block").notNull(),
    logIndex: ordinal("log_index").notNull(),
    transaction: text().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    primaryKey({ columns: [t.messageId, t.kind] }),
    index("message_arrivals_lane").on(t.lane, t.counter),
    index("message_arrivals_block").on(t.network, t.block),
  ],
);

export type Message = typeof messages.$inferSelect;
export type Arrival = typeof messageArrivals.$inferSelect;
