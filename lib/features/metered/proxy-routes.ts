import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Guard, type Route, route } from "@/lib/core/http/route";
import { readRoom } from "./budget";
import { withCallMaximum } from "./call-maximum";
import { proxyCall } from "./proxy-call";
import { readBalances, toBalanceView } from "./read-balance";
import { readUsage } from "./read-usage";
import type { Spender } from "./spender";
import { hostedTarget, targetFromQuery } from "./target";

/** What a spender does with a key. The guard decides who counts as one. */
export function proxyRoutes(guard: Guard<Spender>): Route[] {
  return [
    route({
      method: "GET",
      path: "/metered/balance",
      summary: "The key's balance on each network",
      guard,
      cors: true,
      handle: async ({ core, caller }) => json(toBalanceView(await readBalances(core, caller.key.id))),
    }),
    route({
      method: "GET",
      path: "/metered/usage",
      summary: "The key's totals, what its limits leave, and its calls",
      guard,
      cors: true,
      query: pageQuery,
      handle: async ({ core, caller, query }) =>
        json({
          ...(await readUsage(core, caller.key.id, caller.budgets[0], query)),
          ...(await readRoom(core.db, caller.budgets)),
        }),
    }),
    route({
      method: "ANY",
      path: "/metered/x",
      summary: "Call the URL in ?url=, paying its x402 price from the key's wallet",
      guard,
      cors: true,
      handle: ({ core, caller, request }) =>
        proxyCall(core, withCallMaximum(caller, request), request, targetFromQuery(core, request.search)),
    }),
    route({
      method: "ANY",
      path: "/metered/{apiId}/{path*}",
      summary: "Call an API hosted here, paying from the key's wallet",
      guard,
      cors: true,
      handle: ({ core, caller, request, params }) =>
        proxyCall(
          core,
          withCallMaximum(caller, request),
          request,
          hostedTarget(core, params.apiId, params.path, request.search),
        ),
    }),
  ];
}
