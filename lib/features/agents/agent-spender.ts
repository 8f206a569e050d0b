import { eq } from "drizzle-orm";
import { isStale, NOW } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { bearerToken, header } from "@/lib/core/http/message";
import type { Guard } from "@/lib/core/http/route";
import { hashCredential, isCredential } from "@/lib/core/vault/credential";
import type { Budget } from "@/lib/features/metered/budget";
import { statusOf } from "@/lib/features/metered/limits";
import { invalidKey, keyBudget, meteredKey, type Spender, touchKey } from "@/lib/features/metered/spender";
import { meteredKeys } from "@/lib/features/metered/tables";
import { checkOwnership } from "./read-owner";
import { type AgentKey, agentKeys } from "./tables";
import type { AgentKeyView } from "./views";

/** Lets in an agent key with its `X-Agent-ID`, or else a metered key. Ownership is read on every request. */
export const agentOrMeteredKey: Guard<Spender> = {
  access: "spender",
  authenticate: async (core, request) => {
    const { headers } = request;
    const offered = [header(headers, "x-service-key"), header(headers, "x-api-key"), bearerToken(headers)];
    const secret = offered.find((text) => text && isCredential("agentKey", text));
    if (!secret) return meteredKey.authenticate(core, request);

    const { agent, spender } = await loadAgent(
      core.db,
      hashCredential(secret),
      header(headers, "x-agent-id"),
    );
    refuseDead(await checkOwnership(core, agent));
    if (isStale(agent.lastUsedAt))
      await core.db.update(agentKeys).set({ lastUsedAt: NOW }).where(eq(agentKeys.id, agent.id));
    await touchKey(core.db, spender.key);
    return spender;
  },
};

export function agentBudget(agent: AgentKey): Budget {
  return { id: agent.id, owner: "agent", limits: agent, pausedByAdmin: agent.pausedByAdmin };
}

export function agentStatus(agent: AgentKey): AgentKeyView["status"] {
  const status = statusOf({ ...agent, paused: agent.paused || agent.pausedByAdmin });
  if (status === "revoked" || status === "expired") return status;
  if (agent.suspendedAt) return "suspended";
  if (agent.secretHash) return status;
  return agent.retrieveBy && agent.retrieveBy.getTime() > Date.now() ? "pending" : "expired";
}

async function loadAgent(
  db: Db,
  secretHash: string,
  agentId: string | undefined,
): Promise<{ agent: AgentKey; spender: Spender }> {
  const [row] = await db
    .select({ agent: agentKeys, key: meteredKeys })
    .from(agentKeys)
    .innerJoin(meteredKeys, eq(meteredKeys.id, agentKeys.meteredKeyId))
    .where(eq(agentKeys.secretHash, secretHash));
  if (!row || row.agent.agentId !== agentId)
    throw invalidKey("This agent key is not known, or X-Agent-ID is missing or not its own.");
  const { agent, key } = row;
  refuseDead(agent);
  const status = statusOf(key);
  if (status === "revoked" || status === "expired")
    throw invalidKey(`The metered key that this agent spends from is ${status}.`);
  const refresh: Spender["refresh"] = async (tx) => (await loadAgent(tx, secretHash, agentId)).spender;
  return { agent, spender: { key, budgets: [agentBudget(agent), keyBudget(key)], refresh } };
}

function refuseDead(agent: AgentKey): void {
  const status = agentStatus(agent);
  if (status === "suspended")
    throw invalidKey("This agent key is suspended, because its token has changed hands.");
  if (status === "revoked" || status === "expired") throw invalidKey(`This agent key is ${status}.`);
}
