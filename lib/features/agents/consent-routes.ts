import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import { hexField } from "@/lib/core/http/fields";
import { json } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { approveConsent, initiateConsent, initiateSchema, rejectConsent, retrieveKey } from "./consent-flow";
import { toAgentKeyView } from "./find-agent-key";
import { consentStatus, findConsent, toConsentView } from "./find-consent";
import { newAgentKeySchema } from "./schemas";

const consentToken = z.string().max(200);

export const consentRoutes: Route[] = [
  route({
    method: "POST",
    path: "/agent-keys/consent/initiate",
    summary: "Ask for an agent key. Send authorizeUrl to the person who will pay",
    guard: anyone,
    cors: true,
    rate: "strict",
    body: initiateSchema,
    handle: async ({ core, body }) => json(await initiateConsent(core, body), 201),
    status: 201,
  }),
  route({
    method: "GET",
    path: "/agent-keys/consent/status/{token}",
    summary: "Whether a request has been approved, and the nonce to sign once it has",
    guard: anyone,
    cors: true,
    handle: async ({ core, params }) => {
      const consent = await findConsent(core.db, params.token);
      const status = consentStatus(consent);
      return json({
        status,
        retrieveNonce: status === "approved" ? consent.retrieveNonce : undefined,
        expiresAt: consent.expiresAt,
      });
    },
  }),
  route({
    method: "GET",
    path: "/agent-keys/consent/{token}",
    summary: "What an agent claims, and what the chain says of it",
    guard: account,
    handle: async ({ core, caller, params }) =>
      json(await toConsentView(core, await findConsent(core.db, params.token), caller.address)),
  }),
  route({
    method: "POST",
    path: "/agent-keys/consent/approve",
    summary: "Let an agent spend from one of your metered keys, within limits",
    guard: account,
    action: "agent.approve",
    body: newAgentKeySchema.extend({ consentToken }),
    handle: async ({ core, caller, body }) => {
      const agent = await approveConsent(core, caller.address, body.consentToken, body);
      return {
        ...json({ status: "approved", id: agent.id, agentKey: await toAgentKeyView(core, agent) }),
        subject: agent.id,
      };
    },
  }),
  route({
    method: "POST",
    path: "/agent-keys/consent/reject",
    summary: "Turn an agent's request down",
    guard: account,
    action: "agent.reject",
    body: z.object({ consentToken }),
    handle: async ({ core, body }) => {
      await rejectConsent(core, body.consentToken);
      return json({ status: "rejected" });
    },
  }),
  route({
    method: "POST",
    path: "/agent-keys/consent/retrieve",
    summary: "Get the approved key, once, by signing the nonce",
    guard: anyone,
    cors: true,
    rate: "strict",
    body: z.object({ consentToken, signature: hexField }),
    handle: async ({ core, body }) => json(await retrieveKey(core, body.consentToken, body.signature)),
  }),
];
