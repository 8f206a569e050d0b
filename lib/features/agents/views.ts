import type { LimitsView, TotalsView } from "@/lib/features/metered/views";

/** The ERC-721 token that a key is tied to. Its id is the key's `agentId`. */
export type AgentTokenView = {
  network: string;
  contractAddress: string;
  /** Who owned it when the key was made. */
  owner: string;
  /** The host of the owner's own RPC URL, when ownership rests on its word rather than the operator's node. */
  customRpcHost: string | null;
};

export type AgentKeyView = LimitsView &
  TotalsView & {
    id: string;
    account: string;
    label: string;
    /** What `X-Agent-ID` must be. */
    agentId: string;
    meteredKeyId: string;
    /** `null` until an approved agent has retrieved its key. */
    hint: string | null;
    /** `pending` is approved and not retrieved yet. `suspended` is for good: the token changed hands. */
    status: "active" | "pending" | "paused" | "suspended" | "expired" | "revoked";
    /** An admin's pause, which the owner cannot lift. */
    pausedByAdmin: boolean;
    /** `null` when no token was proved, so `agentId` is only a name. */
    token: AgentTokenView | null;
    /** The signing address of an agent that came through the consent flow. */
    agentPubKey: string | null;
    /** The owner's choice. It has an effect only where `feedbackPossible`: for a token of this instance's agent registry. */
    feedback: boolean;
    feedbackPossible: boolean;
    createdAt: string;
    lastUsedAt: string | null;
  };

export type ConsentStatus = "consent_pending" | "approved" | "rejected" | "expired" | "retrieved";

export type ConsentView = {
  status: ConsentStatus;
  expiresAt: string;
  createdAt: string;
  /** Only the holder of this address's private key can retrieve the agent key. */
  agentPubKey: string;
  /** The agent's own words. Nothing has checked them. */
  claims: {
    agentName: string | null;
    label: string | null;
    agentId: string | null;
    contractAddress: string | null;
    network: string | null;
  };
  /**
   * What the chain says of the claimed token. With `you` or `agent` the key is tied to the token;
   * `someone_else` cannot be approved; with `unknown` or `unclaimed` the key is tied to none.
   */
  ownership: {
    heldBy: "you" | "agent" | "someone_else" | "unknown" | "unclaimed";
    owner: string | null;
    problem: string | null;
  };
};
