import { pgTable, text } from "drizzle-orm/pg-core";

/** The local mode's demo listing and key. It has one row, and none in production. */
export const demoSetup = pgTable("demo_setup", {
  account: text().primaryKey(),
  apiId: text("api_id").notNull(),
  sealedKey: text("sealed_key").notNull(),
});
