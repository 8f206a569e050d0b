import { index, pgTable, text } from "drizzle-orm/pg-core";
import type { Address } from "viem";
import { instant } from "../db/columns";

export const signInNonces = pgTable("sign_in_nonces", {
  nonce: text().primaryKey(),
  expiresAt: instant("expires_at").notNull(),
});

export const sessions = pgTable(
  "sessions",
  {
    id: text().primaryKey(),
    account: text().$type<Address>().notNull(),
    tokenHash: text("token_hash").notNull().unique(),
    userAgent: text("user_agent").notNull(),
    clientIp: text("client_ip").notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
    lastUsedAt: instant("last_used_at").notNull().defaultNow(),
    expiresAt: instant("expires_at").notNull(),
  },
  (t) => [index("sessions_account").on(t.account, t.id)],
);

export const serviceKeys = pgTable(
  "service_keys",
  {
    id: text().primaryKey(),
    account: text().$type<Address>().notNull(),
    label: text().notNull(),
    secretHash: text("secret_hash").notNull().unique(),
    hint: text().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
    lastUsedAt: instant("last_used_at"),
    revokedAt: instant("revoked_at"),
  },
  (t) => [index("service_keys_account").on(t.account, t.id)],
);

/** Who changed what. A trigger refuses updates and deletes. */
export const actionLog = pgTable(
  "action_log",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    via: text().$type<"session" | "service_key">().notNull(),
    credentialId: text("credential_id").notNull(),
    action: text().notNull(),
    subject: text(),
    detail: text(),
    clientIp: text("client_ip").notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [index("action_log_account").on(t.account, t.id)],
);
