import { sql } from "drizzle-orm";
import { boolean, index, integer, jsonb, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant, units } from "@/lib/core/db/columns";
import type { FreeTier } from "@/lib/features/free-tier/tables";
import type { Subscription } from "@/lib/protocol/gate/subscription";
import type { SettleWhen } from "./views";

export const apis = pgTable(
  "apis",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    name: text().notNull(),
    baseUrl: text("base_url").notNull(),
    merchantWallet: text("merchant_wallet").notNull(),
    network: text().notNull(),
    /** The seller's addresses on other networks, by CAIP-2 id. Each is paid in its network's first token. */
    merchantWallets: jsonb("merchant_wallets").$type<Record<string, string>>().notNull().default({}),
    /** The address of the token that the seller asked for, or `null` for the network's first. */
    token: text(),
    headerNames: text("header_names").array().notNull(),
    sealedHeaders: text("sealed_headers"),
    settle: text().$type<SettleWhen>().notNull(),
    /** Dollars that one payer may owe for answers given on credit. */
    maxExposure: units("max_exposure")
      .notNull()
      .default(sql`1000000000000000000`),
    timeoutSeconds: integer("timeout_seconds").notNull(),
    listed: boolean().notNull(),
    signOffers: boolean("sign_offers").notNull().default(false),
    /** The key that signs its offers and receipts. It is kept while `signOffers` is off, so the address stays. */
    offerSigner: text("offer_signer"),
    sealedOfferKey: text("sealed_offer_key"),
    createdAt: instant("created_at").notNull().defaultNow(),
    updatedAt: instant("updated_at").notNull().defaultNow(),
    /** A deleted API keeps its row, so that its payments keep their name. */
    deletedAt: instant("deleted_at"),
  },
  (t) => [index("apis_account").on(t.account, t.id)],
);

export const apiEndpoints = pgTable(
  "api_endpoints",
  {
    apiId: text("api_id")
      .notNull()
      .references(() => apis.id),
    position: integer().notNull(),
    method: text().notNull(),
    path: text().notNull(),
    /** Dollars, in units of 10^-18. */
    price: units("price").notNull(),
    description: text(),
    embargoUntil: instant("embargo_until"),
    settle: text().$type<SettleWhen>(),
    /** With `upto`, `price` is the most that a call can cost. */
    upto: boolean().notNull().default(false),
    permit2: boolean().notNull().default(false),
    unitPrice: units("unit_price"),
    outputUnitPrice: units("output_unit_price"),
    subscription: jsonb().$type<Subscription>(),
  },
  (t) => [primaryKey({ columns: [t.apiId, t.position] })],
);

export const apiLogs = pgTable(
  "api_logs",
  {
    id: text().primaryKey(),
    apiId: text("api_id").notNull(),
    method: text().notNull(),
    path: text().notNull(),
    status: integer().notNull(),
    error: text(),
    payer: text(),
    /** Set only when this response is the one that the payment bought. */
    paymentId: text("payment_id"),
    durationMs: integer("duration_ms").notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [index("api_logs_api").on(t.apiId, t.id)],
);

export type Endpoint = Omit<typeof apiEndpoints.$inferSelect, "apiId" | "position">;

export type Api = typeof apis.$inferSelect & { endpoints: Endpoint[]; freeTier: FreeTier | null };
