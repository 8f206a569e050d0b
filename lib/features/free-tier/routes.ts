import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import type { Core } from "@/lib/core/core";
import { json, type Reply } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { giveBackFreeCall, resetFreeCalls, takeFreeCall } from "./count-calls";
import { buyersQuery, findTier, listBuyers, listTiers, toTierViews } from "./read-tiers";
import { declareTier, deleteTier, findNamedTier, updateTier } from "./save-tier";
import { giveBackSchema, resetSchema, settingsSchema, useSchema } from "./schemas";

export const freeTierRoutes: Route[] = [
  route({
    method: "POST",
    path: "/v1/free-tiers/use",
    summary: "Count a free call for your own server, if the buyer has one left",
    guard: account,
    body: useSchema,
    handle: async ({ core, caller, body }) => {
      const tier = await declareTier(core, caller.address, body.name, body.limits);
      const taken = await takeFreeCall(core, tier, body.buyer, body.path);
      return json({ free: taken !== undefined, ...taken });
    },
  }),
  route({
    method: "POST",
    path: "/v1/free-tiers/give-back",
    summary: "Take back the count of a free call that was not served",
    guard: account,
    body: giveBackSchema,
    handle: async ({ core, caller, body }) => {
      const tier = await findNamedTier(core, caller.address, body.name);
      if (tier) await giveBackFreeCall(core, tier, body.buyer, body.period);
      return json({ givenBack: tier !== undefined });
    },
  }),
  route({
    method: "GET",
    path: "/v1/free-tiers",
    summary: "Your free tiers, with this period's use",
    guard: account,
    query: pageQuery.extend({ apiId: z.string().max(100).optional() }),
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listTiers(core, caller.address, query);
      return json({ freeTiers: items, nextCursor });
    },
  }),
  route({
    method: "GET",
    path: "/v1/free-tiers/{id}",
    summary: "One free tier",
    guard: account,
    handle: ({ core, caller, params }) => showTier(core, caller.address, params.id),
  }),
  route({
    method: "PATCH",
    path: "/v1/free-tiers/{id}",
    summary: "Change a free tier's limits, from the next request on",
    guard: account,
    action: "free_tier.update",
    body: settingsSchema.partial(),
    handle: async ({ core, caller, params, body }) => {
      await updateTier(core, await findTier(core, caller.address, params.id), body);
      return showTier(core, caller.address, params.id);
    },
  }),
  route({
    method: "DELETE",
    path: "/v1/free-tiers/{id}",
    summary: "Remove a free tier and its counts. A server that still names it makes it anew",
    guard: account,
    action: "free_tier.delete",
    handle: async ({ core, caller, params }) => {
      await deleteTier(core, await findTier(core, caller.address, params.id));
      return json({ deleted: true });
    },
  }),
  route({
    method: "GET",
    path: "/v1/free-tiers/{id}/buyers",
    summary: "Each buyer's free calls in this period",
    guard: account,
    query: buyersQuery,
    handle: async ({ core, caller, params, query }) => {
      const { items, nextCursor } = await listBuyers(
        core,
        await findTier(core, caller.address, params.id),
        query,
      );
      return json({ buyers: items, nextCursor });
    },
  }),
  route({
    method: "POST",
    path: "/v1/free-tiers/{id}/reset",
    summary: "Give one buyer, or all, their free calls again",
    guard: account,
    action: "free_tier.reset",
    body: resetSchema,
    handle: async ({ core, caller, params, body }) => {
      await resetFreeCalls(core, await findTier(core, caller.address, params.id), body.buyerId);
      return showTier(core, caller.address, params.id);
    },
  }),
];

async function showTier(core: Core, owner: string, id: string): Promise<Reply> {
  const [view] = await toTierViews(core, [await findTier(core, owner, id)]);
  return json(view);
}
