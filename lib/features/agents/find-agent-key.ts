import { and, desc, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, equalsIfGiven, type PageQuery, toPage } from "@/lib/core/http/paging";
import { readTotals } from "@/lib/features/metered/budget";
import { toLimitsView } from "@/lib/features/metered/limits";
import { agentBudget, agentStatus } from "./agent-spender";
import { registryFor } from "./give-feedback";
import { checkOwnership, RPC_URL_CONTEXT } from "./read-owner";
import { type AgentKey, agentKeys } from "./tables";
import type { AgentKeyView, AgentTokenView } from "./views";

/** Each key listed costs a read of the chain, on the connections that payments use. */
const MAX_PAGE = 100;

/** An admin passes `undefined` for the account. */
export async function findAgentKey({ db }: Core, account: string | undefined, id: string): Promise<AgentKey> {
  const [key] = await db
    .select()
    .from(agentKeys)
    .where(and(eq(agentKeys.id, id), equalsIfGiven(agentKeys.account, account)));
  if (!key) throw notFound("agent key");
  return key;
}

export async function listAgentKeys(
  core: Core,
  account: string | undefined,
  query: PageQuery,
): Promise<{ keys: AgentKeyView[]; nextCursor: string | null }> {
  const page = { ...query, limit: Math.min(query.limit, MAX_PAGE) };
  const rows = await core.db
    .select()
    .from(agentKeys)
    .where(and(equalsIfGiven(agentKeys.account, account), beforeCursor(agentKeys.id, page)))
    .orderBy(desc(agentKeys.id))
    .limit(page.limit + 1);
  const { items, nextCursor } = toPage(rows, page);
  return { keys: await Promise.all(items.map((key) => toAgentKeyView(core, key))), nextCursor };
}

export async function toAgentKeyView(core: Core, stored: AgentKey): Promise<AgentKeyView> {
  // A user's own node could stall a whole list, so it is asked only when its agent calls.
  const key = stored.token?.sealedRpcUrl ? stored : await checkOwnership(core, stored).catch(() => stored);
  const budget = agentBudget(key);
  const { id, account, label, agentId, meteredKeyId, hint, pausedByAdmin, agentPubKey, feedback } = key;
  return {
    id,
    account,
    label,
    agentId,
    meteredKeyId,
    hint,
    status: agentStatus(key),
    pausedByAdmin,
    token: await toTokenView(core, key),
    agentPubKey,
    feedback,
    feedbackPossible: registryFor(core, key) !== undefined,
    ...toLimitsView(key),
    ...(await readTotals(core.db, [budget]))(budget),
    createdAt: key.createdAt.toISOString(),
    lastUsedAt: key.lastUsedAt?.toISOString() ?? null,
  };
}

async function toTokenView({ vault }: Core, { token, tokenOwner }: AgentKey): Promise<AgentTokenView | null> {
  if (!token || !tokenOwner) return null;
  const customRpcHost = token.sealedRpcUrl
    ? new URL(await vault.open(token.sealedRpcUrl, RPC_URL_CONTEXT)).host
    : null;
  return { network: token.network, contractAddress: token.contractAddress, owner: tokenOwner, customRpcHost };
}
