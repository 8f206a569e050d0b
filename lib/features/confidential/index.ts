import { z } from "zod";
import type { Feature } from "@/lib/core/feature";
import { addressField } from "@/lib/core/http/fields";
import { json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { auditBacking } from "./audit";
import { readRequest } from "./read-request";
import { sendCallbacks } from "./send-callbacks";
import { confidentialTokensOf } from "./tokens";

export const confidential: Feature = {
  start: (core) => {
    const { committee } = core;
    if (!committee) return;
    for (const network of core.evm)
      for (const token of confidentialTokensOf(network.chain.network))
        sendCallbacks(core, { ...network, committee, token });
  },
  checks: [auditBacking],
  routes: [
    route({
      method: "GET",
      path: "/v1/confidential/{network}/requests/{id}",
      summary: "Whether a confidential token's request is pending, done or failed, and why",
      guard: anyone,
      cors: true,
      query: z.object({ token: addressField.optional() }),
      handle: async ({ core, params, query }) =>
        json(await readRequest(core, params.network, params.id, query.token)),
    }),
  ],
};
