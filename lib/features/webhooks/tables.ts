import { boolean, index, integer, pgTable, text, unique } from "drizzle-orm/pg-core";
import { instant } from "@/lib/core/db/columns";
import type { EventType } from "@/lib/protocol/events";
import type { DeliveryView } from "./views";

export const webhooks = pgTable(
  "webhooks",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    /** Sealed, because many receivers put their own secret in it. */
    sealedUrl: text("sealed_url").notNull(),
    sealedSecret: text("sealed_secret").notNull(),
    events: text().array().$type<EventType[]>().notNull(),
    enabled: boolean().notNull().default(true),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [index("webhooks_account").on(t.account, t.id)],
);

export const deliveries = pgTable(
  "webhook_deliveries",
  {
    id: text().primaryKey(),
    webhookId: text("webhook_id").notNull(),
    type: text().$type<DeliveryView["type"]>().notNull(),
    /** Names the occurrence, so that it is announced once however often it is noticed. */
    occurrence: text().notNull(),
    payload: text().notNull(),
    status: text().$type<DeliveryView["status"]>().notNull().default("pending"),
    attempts: integer().notNull().default(0),
    lastStatus: integer("last_status"),
    lastError: text("last_error"),
    lastAttemptAt: instant("last_attempt_at"),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    unique("webhook_deliveries_occurrence").on(t.webhookId, t.type, t.occurrence),
    index("webhook_deliveries_webhook").on(t.webhookId, t.id),
  ],
);

export type Webhook = typeof webhooks.$inferSelect;
export type Delivery = typeof deliveries.$inferSelect;
