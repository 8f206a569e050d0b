import { randomBytes } from "node:crypto";
import { and, desc, eq } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { lock, transact } from "@/lib/core/db/transact";
import { ApiError, notFound } from "@/lib/core/http/errors";
import { urlField } from "@/lib/core/http/fields";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { EVENT_TYPES } from "@/lib/protocol/events";
import { deliveries, type Webhook, webhooks } from "./tables";
import type { WebhookView } from "./views";

const MAX_WEBHOOKS = 10;

export const newWebhookSchema = z.strictObject({
  url: urlField,
  events: z.array(z.enum(EVENT_TYPES)).min(1, "choose at least one event").max(100).optional(),
  enabled: z.boolean().optional(),
});

export const webhookChangeSchema = newWebhookSchema.partial();

export async function createWebhook(
  core: Core,
  account: string,
  input: z.output<typeof newWebhookSchema>,
): Promise<WebhookView & { secret: string }> {
  const id = newId("hook");
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  const sealed = {
    sealedUrl: await sealUrl(core, id, input.url),
    sealedSecret: await core.vault.seal(secret, id),
  };
  await transact(core.db, async (tx) => {
    await lock(tx, `webhooks ${account}`);
    if ((await tx.$count(webhooks, eq(webhooks.account, account))) >= MAX_WEBHOOKS) {
      throw new ApiError(
        409,
        "too_many_webhooks",
        `An account can have ${MAX_WEBHOOKS} webhooks. Delete one first.`,
      );
    }
    await tx.insert(webhooks).values({
      id,
      account,
      ...sealed,
      events: [...new Set(input.events ?? EVENT_TYPES)],
      enabled: input.enabled,
    });
  });
  return { ...(await toWebhookView(core, await findWebhook(core, account, id))), secret };
}

export async function updateWebhook(
  core: Core,
  hook: Webhook,
  change: z.output<typeof webhookChangeSchema>,
): Promise<WebhookView> {
  const sealedUrl = change.url && (await sealUrl(core, hook.id, change.url));
  const events = change.events && [...new Set(change.events)];
  await core.db
    .update(webhooks)
    .set({ sealedUrl, events, enabled: change.enabled ?? hook.enabled })
    .where(eq(webhooks.id, hook.id));
  return toWebhookView(core, await findWebhook(core, hook.account, hook.id));
}

export function deleteWebhook({ db }: Core, { id }: Webhook): Promise<void> {
  return transact(db, async (tx) => {
    await tx.delete(webhooks).where(eq(webhooks.id, id));
    await tx.delete(deliveries).where(eq(deliveries.webhookId, id));
  });
}

export async function findWebhook({ db }: Core, account: string, id: string): Promise<Webhook> {
  const [hook] = await db
    .select()
    .from(webhooks)
    .where(and(eq(webhooks.id, id), eq(webhooks.account, account)));
  if (!hook) throw notFound("webhook");
  return hook;
}

export async function listWebhooks(core: Core, account: string, page: PageQuery): Promise<Page<WebhookView>> {
  const hooks = await core.db
    .select()
    .from(webhooks)
    .where(and(eq(webhooks.account, account), beforeCursor(webhooks.id, page)))
    .orderBy(desc(webhooks.id))
    .limit(page.limit + 1);
  return toPage(await Promise.all(hooks.map((hook) => toWebhookView(core, hook))), page);
}

async function sealUrl({ egress, vault }: Core, id: string, url: URL): Promise<string> {
  await egress.check(url);
  return vault.seal(url.href, `${id} url`);
}

async function toWebhookView(
  { vault }: Core,
  { id, sealedUrl, events, enabled, createdAt }: Webhook,
): Promise<WebhookView> {
  return {
    id,
    url: await vault.open(sealedUrl, `${id} url`),
    events,
    enabled,
    createdAt: createdAt.toISOString(),
  };
}
