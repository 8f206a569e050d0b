import type { Feature } from "@/lib/core/feature";
import { json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { auditMessages } from "./audit";
import { deliverMessages } from "./deliver-messages";
import { findMessage, listMessages, messagesQuery } from "./find-message";
import { followMessages } from "./follow-messages";
import { lanesOf, proxiesOf } from "./lanes";

export const messages: Feature = {
  checks: [auditMessages],
  start: (core) => {
    for (const network of proxiesOf(core)) followMessages(network);
    for (const lane of lanesOf(core)) if (core.committee) deliverMessages(core, core.committee, lane);
  },
  routes: [
    route({
      method: "GET",
      path: "/v1/messages",
      summary: "The messages between chains, newest first",
      guard: anyone,
      cors: true,
      query: messagesQuery,
      handle: async ({ core, query }) => json(await listMessages(core, query)),
    }),
    route({
      method: "GET",
      path: "/v1/messages/{messageId}",
      summary: "One message, with its steps and, if it has failed, its retry",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) => json(await findMessage(core, params.messageId)),
    }),
  ],
};
