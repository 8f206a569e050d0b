import { randomUUID } from "node:crypto";
import { and, desc, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { addDeliveries, newDelivery, queueDeliveries } from "./announce";
import { type Delivery, deliveries, type Webhook } from "./tables";
import type { DeliveryView } from "./views";

export async function listDeliveries(
  { db }: Core,
  hook: Webhook,
  page: PageQuery,
): Promise<Page<DeliveryView>> {
  const rows = await db
    .select()
    .from(deliveries)
    .where(and(eq(deliveries.webhookId, hook.id), beforeCursor(deliveries.id, page)))
    .orderBy(desc(deliveries.id))
    .limit(page.limit + 1);
  return toPage(rows.map(toView), page);
}

export function sendTest({ db }: Core, hook: Webhook): Promise<DeliveryView> {
  const delivery = newDelivery(hook.id, {
    type: "test",
    occurrence: randomUUID(),
    data: { webhookId: hook.id },
  });
  return transact(db, async (tx) => {
    await addDeliveries(tx, hook, [delivery]);
    return markPending(tx, hook, delivery.id);
  });
}

/** Sends a delivery again now, whatever became of it. */
export function retryDelivery({ db }: Core, hook: Webhook, id: string): Promise<DeliveryView> {
  return transact(db, async (tx) => {
    const view = await markPending(tx, hook, id);
    await queueDeliveries(tx, hook, [id]);
    return view;
  });
}

async function markPending(tx: Db, hook: Webhook, id: string): Promise<DeliveryView> {
  const [row] = await tx
    .update(deliveries)
    .set({ status: "pending" })
    .where(and(eq(deliveries.id, id), eq(deliveries.webhookId, hook.id)))
    .returning();
  if (!row) throw notFound("delivery");
  return toView(row);
}

function toView({
  id,
  type,
  payload,
  status,
  attempts,
  lastStatus,
  lastError,
  lastAttemptAt,
  createdAt,
}: Delivery): DeliveryView {
  return {
    id,
    type,
    payload,
    status,
    attempts,
    lastStatus,
    lastError,
    lastAttemptAt: lastAttemptAt?.toISOString() ?? null,
    createdAt: createdAt.toISOString(),
  };
}
