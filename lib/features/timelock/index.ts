import type { Feature } from "@/lib/core/feature";
import { json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { auditEscrow } from "@/lib/features/requests/audit";
import { readCommitteeKey } from "@/lib/features/requests/committee-key";
import { listRequests, requestsQuery } from "@/lib/features/requests/list-requests";
import { openDesk } from "@/lib/features/requests/open-desk";
import { blocklockDesk } from "./desk";
import { releaseKey, toCondition } from "./release-key";

export const timelock: Feature = {
  start: (core) => openDesk(core, blocklockDesk),
  checks: [auditEscrow(blocklockDesk)],
  routes: [
    route({
      method: "GET",
      path: "/v1/timelock/{network}",
      summary: "The public key to seal to, and the chain's height",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await readCommitteeKey(core, params.network, "blocklock")),
    }),
    route({
      method: "GET",
      path: "/v1/timelock/{network}/keys/{height}",
      summary: "The key of a block height. 425 before it",
      guard: anyone,
      cors: true,
      handle: async ({ core, params, request }) =>
        json({
          signature: await releaseKey(
            core,
            params.network,
            toCondition("height", params.height),
            request.signal,
          ),
        }),
    }),
    route({
      method: "GET",
      path: "/v1/timelock/{network}/times/{time}",
      summary: "The key of a time, in Unix seconds. 425 before it",
      guard: anyone,
      cors: true,
      handle: async ({ core, params, request }) =>
        json({
          signature: await releaseKey(core, params.network, toCondition("time", params.time), request.signal),
        }),
    }),
    route({
      method: "GET",
      path: "/v1/timelock/{network}/requests",
      summary: "The timelock requests on chain, newest first",
      guard: anyone,
      cors: true,
      query: requestsQuery,
      handle: async ({ core, params, query }) =>
        json(await listRequests(core, params.network, "blocklock", query)),
    }),
  ],
};
