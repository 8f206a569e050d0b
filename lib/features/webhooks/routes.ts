import { account } from "@/lib/core/auth/guards";
import { created, json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { listDeliveries, retryDelivery, sendTest } from "./delivery-log";
import {
  createWebhook,
  deleteWebhook,
  findWebhook,
  listWebhooks,
  newWebhookSchema,
  updateWebhook,
  webhookChangeSchema,
} from "./save-webhook";

export const webhookRoutes: Route[] = [
  route({
    method: "POST",
    path: "/v1/webhooks",
    summary: "Add a webhook. Its signing secret is shown once",
    guard: account,
    action: "webhook.create",
    status: 201,
    body: newWebhookSchema,
    handle: async ({ core, caller, body }) => created(await createWebhook(core, caller.address, body)),
  }),
  route({
    method: "GET",
    path: "/v1/webhooks",
    summary: "Your webhooks",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listWebhooks(core, caller.address, query);
      return json({ webhooks: items, nextCursor });
    },
  }),
  route({
    method: "PATCH",
    path: "/v1/webhooks/{id}",
    summary: "Change a webhook, or turn it off",
    guard: account,
    action: "webhook.update",
    body: webhookChangeSchema,
    handle: async ({ core, caller, params, body }) =>
      json(await updateWebhook(core, await findWebhook(core, caller.address, params.id), body)),
  }),
  route({
    method: "DELETE",
    path: "/v1/webhooks/{id}",
    summary: "Delete a webhook and its delivery log",
    guard: account,
    action: "webhook.delete",
    handle: async ({ core, caller, params }) => {
      await deleteWebhook(core, await findWebhook(core, caller.address, params.id));
      return json({ deleted: true });
    },
  }),
  route({
    method: "POST",
    path: "/v1/webhooks/{id}/test",
    summary: "Send a test event",
    guard: account,
    rate: "strict",
    status: 202,
    handle: async ({ core, caller, params }) =>
      json(await sendTest(core, await findWebhook(core, caller.address, params.id)), 202),
  }),
  route({
    method: "GET",
    path: "/v1/webhooks/{id}/deliveries",
    summary: "A webhook's deliveries, newest first",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, params, query }) => {
      const { items, nextCursor } = await listDeliveries(
        core,
        await findWebhook(core, caller.address, params.id),
        query,
      );
      return json({ deliveries: items, nextCursor });
    },
  }),
  route({
    method: "POST",
    path: "/v1/webhooks/{id}/deliveries/{deliveryId}/retry",
    summary: "Send a delivery again",
    guard: account,
    rate: "strict",
    status: 202,
    handle: async ({ core, caller, params }) =>
      json(
        await retryDelivery(core, await findWebhook(core, caller.address, params.id), params.deliveryId),
        202,
      ),
  }),
];
