import { sql } from "drizzle-orm";
import { bigserial, index, pgTable, text } from "drizzle-orm/pg-core";
import { instant, ordinal, units } from "../db/columns";

export type HoldState = "open" | "captured" | "released";

/** Running totals, always equal to the sum of a counter's entries. */
export const ledgerCounters = pgTable("ledger_counters", {
  id: text().primaryKey(),
  held: units("held").notNull(),
  spent: units("spent").notNull(),
});

export const ledgerHolds = pgTable(
  "ledger_holds",
  {
    id: text().primaryKey(),
    state: text().$type<HoldState>().notNull(),
    /** The block that holds the transfer, while the hold is captured. */
    block: ordinal("block"),
  },
  (t) => [
    index("ledger_holds_open")
      .on(t.id)
      .where(sql`${t.state} = 'open'`),
  ],
);

/** Every change to a counter. A trigger refuses updates and deletes. */
export const ledgerEntries = pgTable(
  "ledger_entries",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    holdId: text("hold_id").notNull(),
    counter: text().notNull(),
    kind: text().$type<"hold" | HoldState>().notNull(),
    held: units("held").notNull(),
    spent: units("spent").notNull(),
    /** The limit in force when the hold was taken. */
    cap: units("cap"),
    block: ordinal("block"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("ledger_entries_hold").on(t.holdId),
    index("ledger_entries_block")
      .on(t.counter, t.block)
      .where(sql`${t.block} is not null`),
  ],
);
