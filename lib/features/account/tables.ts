import { integer, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant, ordinal } from "@/lib/core/db/columns";

export const totpSecrets = pgTable("totp_secrets", {
  account: text().primaryKey(),
  sealedSecret: text("sealed_secret").notNull(),
  confirmedAt: instant("confirmed_at"),
  /** The last 30-second step whose code was accepted. No code up to it works again. */
  lastStep: ordinal("last_step").notNull().default(0),
  tries: integer().notNull().default(0),
  triesResetAt: instant("tries_reset_at").notNull().defaultNow(),
});

export const recoveryCodes = pgTable(
  "recovery_codes",
  { account: text().notNull(), codeHash: text("code_hash").notNull() },
  (t) => [primaryKey({ columns: [t.account, t.codeHash] })],
);
