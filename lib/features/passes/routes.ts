import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import { notFound } from "@/lib/core/http/errors";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { spendChallenge } from "./challenges";
import { addPass, giveBackPassCall, listPasses, spendPassCall } from "./keep-passes";
import { grantSchema, holderSchema, nonceSchema } from "./schemas";

export const passRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/passes",
    summary: "The subscriptions that buyers have paid you for",
    guard: account,
    query: pageQuery.extend({ apiId: z.string().max(100).optional() }),
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listPasses(core, caller.address, query);
      return json({ passes: items, nextCursor });
    },
  }),
  route({
    method: "POST",
    path: "/v1/passes",
    summary: "Keep a subscription that your own server sold. Safe to repeat",
    guard: account,
    body: grantSchema,
    handle: async ({ core, caller: { address }, body: { transaction, ...pass } }) => {
      await addPass(core.db, { ...pass, account: address, scope: address, reference: transaction });
      return json({ granted: true });
    },
  }),
  route({
    method: "POST",
    path: "/v1/passes/use",
    summary: "Count a call against a wallet's subscription, if it has one with room",
    guard: account,
    body: holderSchema,
    handle: async ({ core, caller, body }) =>
      json({ pass: (await spendPassCall(core, { ...body, scope: caller.address })) ?? null }),
  }),
  route({
    method: "POST",
    path: "/v1/passes/{id}/give-back",
    summary: "Take back the count of a call that was not served",
    guard: account,
    handle: async ({ core, caller, params }) => {
      if (!(await giveBackPassCall(core, caller.address, params.id)))
        throw notFound("pass with a counted call");
      return json({ givenBack: true });
    },
  }),
  route({
    method: "POST",
    path: "/v1/passes/nonces",
    summary: "Use up a sign-in challenge of your own servers. It is fresh once",
    guard: account,
    body: nonceSchema,
    handle: async ({ core, caller, body }) =>
      json({ fresh: await spendChallenge(core, caller.address, body.nonce) }),
  }),
];
