import type { GasStanding } from "@/lib/core/relayer/gas-budget";

/** The two budgets are the instance's defaults, and `null` where there is none. */
export type GasView = { gasBudget: number | null; sharedGasBudget: number | null; sponsors: GasStanding[] };

export type SwitchesView = {
  /** No key or agent of any account signs a payment. Owners can still withdraw. */
  spendingStopped: boolean;
  /** No ERC-8004 feedback is written for any agent. */
  feedbackStopped: boolean;
};

export type RelayerView = {
  network: string;
  address: string;
  /** Wei. */
  balance: string;
  /** How many single payments that buys at the present gas price; `null` where gas is free. */
  paymentsLeft: number | null;
  /** When false, the node did not answer and `balance` means nothing. */
  reachable: boolean;
  queuedCalls: number;
  pendingTransactions: number;
  oldestPendingAt: string | null;
};

/** The account that pays the fees on a Solana or Stellar network. */
export type FeePayerView = {
  network: string;
  address: string;
  /** In base units of the network's own coin; `null` if the node did not answer. */
  funds: { balance: string; symbol: string; decimals: number } | null;
};

export type RelayersView = { relayers: RelayerView[]; feePayers: FeePayerView[] };

export type JobView = {
  id: string;
  task: string;
  state: "waiting" | "running" | "retrying" | "failed";
  attempts: number;
  maxAttempts: number;
  lastError: string | null;
  runAt: string;
  createdAt: string;
};

export type JobsView = {
  counts: Record<JobView["state"], number>;
  jobs: JobView[];
  nextCursor: string | null;
};

export type MemberView = {
  identity: string;
  url: string;
  reachable: boolean;
  /** The purposes whose key it says it holds a current share of. */
  keys: string[];
  /** What an unfinished ceremony waits for or is stuck on, by purpose, in the member's own words. */
  ceremonies: Record<string, string>;
  /** Its own node's newest block by chain id; `null` if that node is not answering. */
  heights: Record<string, number | null>;
  /** Shares that it signed and that did not verify. */
  wrongShares: number;
  lastWrongShareAt: string | null;
};

export type CommitteeView = {
  epoch: number;
  threshold: number;
  keys: { purpose: string; publicKey: string | null }[];
  members: MemberView[];
};
