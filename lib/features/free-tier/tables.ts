import { boolean, integer, pgTable, primaryKey, text, unique } from "drizzle-orm/pg-core";
import { instant } from "@/lib/core/db/columns";
import type { ResetPeriod } from "@/lib/protocol/gate/free-tier";

/** The free tier of a hosted API, or a named one that a seller's own servers count here. */
export const freeTiers = pgTable(
  "free_tiers",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    apiId: text("api_id").unique(),
    name: text(),
    perBuyerLimit: integer("per_buyer_limit").notNull(),
    resetPeriod: text("reset_period").$type<ResetPeriod>().notNull(),
    globalCap: integer("global_cap"),
    perIpLimit: integer("per_ip_limit"),
    paths: text().array(),
    sealedJwtKey: text("sealed_jwt_key"),
    walletSignature: boolean("wallet_signature").notNull().default(false),
    /** The limits that the seller's code last stated. Only a change in them undoes one made here. */
    declared: text(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [unique("free_tiers_name").on(t.account, t.name)],
);

export const freeCalls = pgTable(
  "free_calls",
  {
    tierId: text("tier_id")
      .notNull()
      .references(() => freeTiers.id, { onDelete: "cascade" }),
    period: text().notNull(),
    kind: text().$type<"all" | "address" | "buyer">().notNull(),
    subject: text().notNull(),
    used: integer().notNull(),
    /** For a buyer: where their last call came from. */
    address: text(),
    lastUsedAt: instant("last_used_at").notNull().defaultNow(),
  },
  (t) => [primaryKey({ columns: [t.tierId, t.period, t.kind, t.subject] })],
);

export type FreeTier = typeof freeTiers.$inferSelect;
