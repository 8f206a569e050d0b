import { pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { ordinal } from "../db/columns";

/** The last blocks read on each network. The newest is the cursor; the others find where a reorg began. */
export const watcherBlocks = pgTable(
  "watcher_blocks",
  {
    network: text().notNull(),
    number: ordinal("number").notNull(),
    hash: text().notNull(),
    timestamp: ordinal("timestamp").notNull(),
  },
  (t) => [primaryKey({ columns: [t.network, t.number] })],
);
