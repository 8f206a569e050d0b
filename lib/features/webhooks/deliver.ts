import { and, eq, lt, ne, sql } from "drizzle-orm";
import { Webhook as Signer } from "standardwebhooks";
import type { Core } from "@/lib/core/core";
import { NOW, secondsFromNow } from "@/lib/core/db/columns";
import { UpstreamError } from "@/lib/core/egress/egress";
import { ApiError } from "@/lib/core/http/errors";
import type { Task } from "@/lib/core/jobs";
import { DELIVER_TASK } from "./announce";
import { type Delivery, deliveries, type Webhook, webhooks } from "./tables";

const TIMEOUT_MS = 10_000;
const KEPT_SECONDS = 40 * 24 * 3600;

export const deliverWebhook: Task<Core> = {
  name: DELIVER_TASK,
  run: async (core, id, attempt) => {
    const { db } = core.background;
    const waiting = and(eq(deliveries.id, id), eq(deliveries.status, "pending"));
    const [row] = await db
      .select()
      .from(deliveries)
      .innerJoin(webhooks, eq(webhooks.id, deliveries.webhookId))
      .where(waiting);
    if (!row) return;

    const { enabled } = row.webhooks;
    const result = enabled
      ? await post(core, row.webhooks, row.webhook_deliveries)
      : { lastStatus: null, lastError: "The webhook is turned off." };
    const status = !result.lastError ? "delivered" : attempt.last || !enabled ? "failed" : "pending";
    await db
      .update(deliveries)
      .set({ ...result, status, attempts: sql`${deliveries.attempts} + 1`, lastAttemptAt: NOW })
      .where(waiting);
    if (status === "pending") throw new Error(`${id}: ${result.lastError}`);
  },
};

/** Longer than a month, because a delivery's row is also what keeps a monthly limit from being announced twice. */
export const forgetDeliveries: Task<Core> = {
  name: "forget_webhook_deliveries",
  schedule: "43 3 * * *",
  run: async ({ background: { db } }) => {
    await db
      .delete(deliveries)
      .where(and(ne(deliveries.status, "pending"), lt(deliveries.createdAt, secondsFromNow(-KEPT_SECONDS))));
  },
};

/** Signs as Standard Webhooks says. The answer's body is not read, so a webhook cannot be used to read a server. */
async function post(
  { egress, vault }: Core,
  hook: Webhook,
  { id, payload }: Delivery,
): Promise<Pick<Delivery, "lastStatus" | "lastError">> {
  const url = new URL(await vault.open(hook.sealedUrl, `${hook.id} url`));
  const now = new Date();
  const headers = {
    "content-type": "application/json",
    "user-agent": "meterlock",
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    "webhook-signature": new Signer(await vault.open(hook.sealedSecret, hook.id)).sign(id, now, payload),
  };
  try {
    const { status, body } = await egress.send({
      origin: url.origin,
      path: url.pathname + url.search,
      method: "POST",
      headers,
      body: Buffer.from(payload),
      timeoutMs: TIMEOUT_MS,
      signal: AbortSignal.timeout(2 * TIMEOUT_MS),
    });
    body.destroy();
    return {
      lastStatus: status,
      lastError: status >= 200 && status < 300 ? null : `The receiver answered ${status}.`,
    };
  } catch (error) {
    if (error instanceof UpstreamError)
      return { lastStatus: null, lastError: `The receiver ${error.message}.` };
    if (error instanceof ApiError) return { lastStatus: null, lastError: error.message };
    throw error;
  }
}
