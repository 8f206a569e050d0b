import { sql } from "drizzle-orm";
import { boolean, index, jsonb, pgTable, text } from "drizzle-orm/pg-core";
import type { Address } from "viem";
import { instant } from "@/lib/core/db/columns";
import { limitColumns, meteredKeys } from "@/lib/features/metered/tables";

/** An ERC-721 token, and where to read it. `sealedRpcUrl` is set when that is the account's own node. */
export type TokenRef = { network: string; contractAddress: Address; tokenId: string; sealedRpcUrl?: string };

export const agentKeys = pgTable(
  "agent_keys",
  {
    id: text().primaryKey(),
    account: text().notNull(),
    meteredKeyId: text("metered_key_id")
      .notNull()
      .references(() => meteredKeys.id),
    label: text().notNull(),
    agentId: text("agent_id").notNull(),
    /** Both are `null` from approval until the agent retrieves its key, which is only made then. */
    secretHash: text("secret_hash").unique(),
    hint: text(),
    retrieveBy: instant("retrieve_by"),
    agentPubKey: text("agent_pub_key"),
    token: jsonb().$type<TokenRef>(),
    tokenOwner: text("token_owner"),
    feedback: boolean().notNull().default(true),
    ...limitColumns,
    pausedByAdmin: boolean("paused_by_admin").notNull().default(false),
    createdAt: instant("created_at").notNull().defaultNow(),
    lastUsedAt: instant("last_used_at"),
    suspendedAt: instant("suspended_at"),
    revokedAt: instant("revoked_at"),
  },
  (t) => [index("agent_keys_account").on(t.account, t.id)],
);

export const challenges = pgTable("agent_challenges", {
  messageHash: text("message_hash").primaryKey(),
  account: text().notNull(),
  token: jsonb().$type<TokenRef>().notNull(),
  expiresAt: instant("expires_at").notNull(),
});

export const consents = pgTable("agent_consents", {
  tokenHash: text("token_hash").primaryKey(),
  status: text().$type<"consent_pending" | "approved" | "rejected" | "retrieved">().notNull(),
  agentPubKey: text("agent_pub_key").$type<Address>().notNull(),
  agentName: text("agent_name"),
  label: text(),
  agentId: text("agent_id"),
  contractAddress: text("contract_address").$type<Address>(),
  network: text(),
  retrieveNonce: text("retrieve_nonce"),
  agentKeyId: text("agent_key_id").references(() => agentKeys.id),
  createdAt: instant("created_at").notNull().defaultNow(),
  expiresAt: instant("expires_at").notNull(),
});

/** Paid calls that have settled and wait to be reported. `relayerCallId` is set in the transaction that queues the report. */
export const feedbackCalls = pgTable(
  "agent_feedback_calls",
  {
    callId: text("call_id").primaryKey(),
    agentKeyId: text("agent_key_id").notNull(),
    relayerCallId: text("relayer_call_id"),
  },
  (t) => [
    index("agent_feedback_calls_waiting")
      .on(t.agentKeyId)
      .where(sql`${t.relayerCallId} is null`),
  ],
);

export type AgentKey = typeof agentKeys.$inferSelect;
export type Consent = typeof consents.$inferSelect;
