import { eq, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { ApiError } from "@/lib/core/http/errors";
import { findKey } from "@/lib/features/metered/find-key";
import { statusOf, toLimitColumns } from "@/lib/features/metered/limits";
import type { AgentSettings, NewAgentKey } from "./schemas";
import { type AgentKey, agentKeys } from "./tables";

type Identity = Pick<
  typeof agentKeys.$inferInsert,
  "agentId" | "secretHash" | "hint" | "retrieveBy" | "agentPubKey" | "token" | "tokenOwner"
>;

export async function insertAgentKey(
  tx: Db,
  account: string,
  input: NewAgentKey,
  identity: Identity,
): Promise<AgentKey> {
  const key = await findKey(tx, account, input.meteredKeyId);
  const status = statusOf(key);
  if (status === "revoked" || status === "expired") {
    throw new ApiError(
      409,
      `key_${status}`,
      `That metered key is ${status}, so an agent could not spend from it. Choose another.`,
    );
  }
  const settings = { label: input.label ?? "", feedback: input.feedback, ...toLimitColumns(input) };
  return one(
    await tx
      .insert(agentKeys)
      .values({ id: newId("agent"), account, meteredKeyId: key.id, ...settings, ...identity })
      .returning(),
  );
}

export function updateAgentKey(core: Core, key: AgentKey, input: AgentSettings): Promise<AgentKey> {
  return change(core, key, {
    label: input.label ?? key.label,
    feedback: input.feedback,
    ...toLimitColumns(input),
  });
}

export function setAdminPause(core: Core, key: AgentKey, paused: boolean): Promise<AgentKey> {
  return change(core, key, { pausedByAdmin: paused });
}

export async function revokeAgentKey({ db }: Core, { id }: AgentKey): Promise<AgentKey> {
  const revokedAt = sql`coalesce(${agentKeys.revokedAt}, now())`;
  return one(await db.update(agentKeys).set({ revokedAt }).where(eq(agentKeys.id, id)).returning());
}

async function change({ db }: Core, key: AgentKey, columns: Partial<AgentKey>): Promise<AgentKey> {
  if (key.revokedAt) throw new ApiError(409, "key_revoked", "This agent key is revoked. Make a new one.");
  return one(await db.update(agentKeys).set(columns).where(eq(agentKeys.id, key.id)).returning());
}

function one([key]: AgentKey[]): AgentKey {
  if (!key) throw new Error("The agent key was not written.");
  return key;
}
