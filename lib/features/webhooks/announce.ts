import { and, eq, inArray } from "drizzle-orm";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { enqueue } from "@/lib/core/jobs";
import type { EventType } from "@/lib/protocol/events";
import { type Delivery, deliveries, type Webhook, webhooks } from "./tables";

export type Event = { account: string; type: EventType; occurrence: string; data: object };

export const DELIVER_TASK = "deliver_webhook";

/** The waits between attempts grow by a factor of e from about 3 s, to about ten hours in all. */
const MAX_ATTEMPTS = 11;
const ROWS_PER_INSERT = 1000;

/** Queues each event for the webhooks that want it. Call it in the transaction that makes the event true. */
export async function announce(tx: Db, events: Event[]): Promise<void> {
  if (events.length === 0) return;
  const accounts = [...new Set(events.map(({ account }) => account))];
  const hooks = await tx
    .select()
    .from(webhooks)
    .where(and(inArray(webhooks.account, accounts), eq(webhooks.enabled, true)));
  for (const hook of hooks) {
    const rows = events
      .filter((event) => event.account === hook.account && hook.events.includes(event.type))
      .map((event) => newDelivery(hook.id, event));
    for (let i = 0; i < rows.length; i += ROWS_PER_INSERT)
      await addDeliveries(tx, hook, rows.slice(i, i + ROWS_PER_INSERT));
  }
}

type NewDelivery = typeof deliveries.$inferInsert;

export function newDelivery(
  webhookId: string,
  { type, occurrence, data }: Pick<Delivery, "type" | "occurrence"> & { data: object },
): NewDelivery {
  return {
    id: newId("msg"),
    webhookId,
    type,
    occurrence,
    payload: JSON.stringify({ type, timestamp: new Date().toISOString(), data }),
  };
}

export async function addDeliveries(tx: Db, hook: Webhook, rows: NewDelivery[]): Promise<void> {
  const added = await tx
    .insert(deliveries)
    .values(rows)
    .onConflictDoNothing()
    .returning({ id: deliveries.id });
  await queueDeliveries(
    tx,
    hook,
    added.map(({ id }) => id),
  );
}

export function queueDeliveries(tx: Db, { account }: Webhook, ids: string[]): Promise<void> {
  return enqueue(tx, DELIVER_TASK, ids, { maxAttempts: MAX_ATTEMPTS, lane: `webhooks ${account}` });
}
