import { account } from "@/lib/core/auth/guards";
import { created, json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { readUsage } from "@/lib/features/metered/read-usage";
import { agentBudget } from "./agent-spender";
import { findAgentKey, listAgentKeys, toAgentKeyView } from "./find-agent-key";
import { challengeSchema, issueChallenge, linkAgent, linkSchema } from "./link-agent";
import { revokeAgentKey, updateAgentKey } from "./save-agent-key";
import { agentSettingsSchema } from "./schemas";

export const agentKeyRoutes: Route[] = [
  route({
    method: "POST",
    path: "/agent-keys/challenge",
    summary: "A message for the owner of an agent's ERC-721 token to sign",
    guard: account,
    rate: "strict",
    body: challengeSchema,
    handle: async ({ core, caller, body }) => json(await issueChallenge(core, caller.address, body)),
  }),
  route({
    method: "POST",
    path: "/agent-keys",
    summary: "Make an agent key from a signed challenge. The key is shown once",
    guard: account,
    action: "agent.link",
    status: 201,
    body: linkSchema,
    handle: async ({ core, caller, body }) => {
      const { agent, key } = await linkAgent(core, caller.address, body);
      return created({ ...(await toAgentKeyView(core, agent)), key });
    },
  }),
  route({
    method: "GET",
    path: "/agent-keys",
    summary: "Your agent keys",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, query }) => json(await listAgentKeys(core, caller.address, query)),
  }),
  route({
    method: "GET",
    path: "/agent-keys/{id}",
    summary: "One agent key",
    guard: account,
    handle: async ({ core, caller, params }) =>
      json(await toAgentKeyView(core, await findAgentKey(core, caller.address, params.id))),
  }),
  route({
    method: "PATCH",
    path: "/agent-keys/{id}",
    summary: "Change an agent's limits, pause it, or turn its feedback off",
    guard: account,
    action: "agent.update",
    body: agentSettingsSchema,
    handle: async ({ core, caller, params, body }) => {
      const agent = await findAgentKey(core, caller.address, params.id);
      return json(await toAgentKeyView(core, await updateAgentKey(core, agent, body)));
    },
  }),
  route({
    method: "DELETE",
    path: "/agent-keys/{id}",
    summary: "Revoke an agent key, from its next request on",
    guard: account,
    action: "agent.revoke",
    handle: async ({ core, caller, params }) => {
      const agent = await findAgentKey(core, caller.address, params.id);
      return json(await toAgentKeyView(core, await revokeAgentKey(core, agent)));
    },
  }),
  route({
    method: "GET",
    path: "/agent-keys/{id}/usage",
    summary: "An agent's totals and calls",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, params, query }) => {
      const agent = await findAgentKey(core, caller.address, params.id);
      return json(await readUsage(core, agent.meteredKeyId, agentBudget(agent), query));
    },
  }),
];
