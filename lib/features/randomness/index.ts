import type { Feature } from "@/lib/core/feature";
import { json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { auditEscrow } from "@/lib/features/requests/audit";
import { readCommitteeKey } from "@/lib/features/requests/committee-key";
import { listRequests, requestsQuery } from "@/lib/features/requests/list-requests";
import { openDesk } from "@/lib/features/requests/open-desk";
import { randomnessDesk } from "./desk";

export const randomness: Feature = {
  start: (core) => openDesk(core, randomnessDesk),
  checks: [auditEscrow(randomnessDesk)],
  routes: [
    route({
      method: "GET",
      path: "/v1/randomness/{network}",
      summary: "The public key that random values verify against",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await readCommitteeKey(core, params.network, "randomness")),
    }),
    route({
      method: "GET",
      path: "/v1/randomness/{network}/requests",
      summary: "The randomness requests on chain, newest first",
      guard: anyone,
      cors: true,
      query: requestsQuery,
      handle: async ({ core, params, query }) =>
        json(await listRequests(core, params.network, "randomness", query)),
    }),
  ],
};
