import type { Address, Hex } from "viem";

/** `passed` was carried out on chain. `lapsed` never can be: its nonce went to another change, or its time is too near. */
export type ProposalStatus = "pending" | "passed" | "lapsed" | "withdrawn";

export type ProposalView = {
  id: string;
  network: string;
  action: string;
  description: string;
  nonce: string;
  message: Hex;
  /** What each member's operator runs to approve it. */
  command: string;
  status: ProposalStatus;
  /** The identities of the members that say their operator has approved it. Empty unless it is pending. */
  approvedBy: string[];
  transaction: string | null;
  createdAt: string;
};

export type RouterView = {
  network: string;
  router: Address;
  version: string;
  nonce: string;
  upgradeDelaySeconds: number;
  cancellationWindowSeconds: number;
  /** Read from the chain, so it shows also an upgrade that was scheduled elsewhere. */
  scheduledUpgrade: { implementation: Address; data: Hex; executeAfter: string } | null;
};

export type GovernanceView = {
  threshold: number;
  members: number;
  routers: RouterView[];
  proposals: ProposalView[];
};
