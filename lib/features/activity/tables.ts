import { sql } from "drizzle-orm";
import { boolean, index, integer, pgTable, text } from "drizzle-orm/pg-core";
import { instant, units } from "@/lib/core/db/columns";

/**
 * An account's figures by the hour, so that charts cost the same however many payments there are.
 * Triggers on payments, spends and calls append a row per change, which locks nothing; `merge-figures.ts` sums them up.
 */
export const hourlyFigures = pgTable(
  "hourly_figures",
  {
    account: text().notNull(),
    hour: instant("hour").notNull(),
    /** Dollars, in units of 10^-18. */
    earned: units("earned").notNull(),
    spent: units("spent").notNull(),
    calls: integer().notNull(),
    failures: integer().notNull(),
    merged: boolean().notNull().default(false),
  },
  (t) => [
    index("hourly_figures_account").on(t.account, t.hour),
    index("hourly_figures_unmerged")
      .on(t.account, t.hour)
      .where(sql`not ${t.merged}`),
  ],
);
