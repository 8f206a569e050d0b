import { pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "../db/columns";

export type Stoppable = "spending" | "feedback";

/** What an admin has stopped, on every replica. */
export const stops = pgTable("stops", {
  name: text().$type<Stoppable>().primaryKey(),
  createdAt: instant("created_at").notNull().defaultNow(),
});
