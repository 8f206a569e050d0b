import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { anyone, type Guard, type Route, route } from "@/lib/core/http/route";
import type { Spender } from "@/lib/features/metered/spender";
import { createLink } from "./create-link";
import { linkProofInput, listLinks, showLink } from "./find-link";
import { ownerGuards } from "./owner";
import { issueRequest, listRequests, readMatchStatus, redeemProofInput, showRequest } from "./requests";
import { linkSchema, requestSchema } from "./schemas";

/** Links and payment requests: the two ways in which a note is made. */
export function noteRoutes(spender: Guard<Spender>): Route[] {
  const { owner, maybeOwner } = ownerGuards(spender);
  return [
    route({
      method: "POST",
      path: "/v1/shielded-links",
      summary: "Fund a shielded link from a metered or agent key, or with a wallet's signature",
      guard: maybeOwner,
      cors: true,
      status: 201,
      body: linkSchema,
      handle: async ({ core, request, caller, body }) => {
        const link = await createLink(core, request, caller, body);
        return json(link, link.status === "funded" ? 201 : 202);
      },
    }),
    route({
      method: "GET",
      path: "/v1/shielded-links",
      summary: "Your links, newest first",
      guard: owner,
      cors: true,
      query: pageQuery,
      handle: async ({ core, caller, query }) => json(await listLinks(core, caller, query)),
    }),
    route({
      method: "GET",
      path: "/v1/shielded-links/{id}",
      summary: "One link. The gateway does not know whether it was claimed",
      guard: maybeOwner,
      cors: true,
      handle: async ({ core, caller, params }) => json(await showLink(core, caller, params.id)),
    }),
    route({
      method: "GET",
      path: "/v1/shielded-links/{id}/proof-input",
      summary: "A link's paths in both trees. Asking names the link; the pool's feed does not",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await linkProofInput(core, params.id)),
    }),
    route({
      method: "POST",
      path: "/v1/shielded-payment-requests",
      summary: "Issue a quote that a buyer pays from the shielded pool",
      guard: owner,
      cors: true,
      status: 201,
      body: requestSchema,
      handle: async ({ core, caller, body }) => json(await issueRequest(core, caller, body), 201),
    }),
    route({
      method: "GET",
      path: "/v1/shielded-payment-requests",
      summary: "Your payment requests, newest first",
      guard: owner,
      cors: true,
      query: pageQuery,
      handle: async ({ core, caller, query }) => json(await listRequests(core, caller, query)),
    }),
    route({
      method: "GET",
      path: "/v1/shielded-payment-requests/{quoteId}",
      summary: "One of your payment requests",
      guard: owner,
      cors: true,
      handle: async ({ core, caller, params }) => json(await showRequest(core, caller, params.quoteId)),
    }),
    route({
      method: "GET",
      path: "/v1/shielded-payment-requests/{quoteId}/redeem-proof-input",
      summary: "A paid request's paths in both trees. Asking names the request; the pool's feed does not",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await redeemProofInput(core, params.quoteId)),
    }),
    route({
      method: "GET",
      path: "/facilitator/shielded-payment-requests/{quoteId}/match-status",
      summary: "Whether a payment request is open, paid or expired",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await readMatchStatus(core, params.quoteId)),
    }),
  ];
}
