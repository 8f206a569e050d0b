import type { PeriodType } from "@/lib/protocol/period";

export type LimitsView = {
  maxPerTransactionUsd: number | null;
  maxPerPeriodUsd: number | null;
  periodType: PeriodType;
  /** `null` allows every host and `[]` none. Entries look like `api.example.com`, `*.example.com` or `localhost:8080`. */
  allowedHosts: string[] | null;
  expiresAt: string | null;
  paused: boolean;
};

export type TotalsView = {
  spentUsd: number;
  heldUsd: number;
  periodSpentUsd: number;
  periodHeldUsd: number;
  periodResetsAt: string;
};

/** `network` is the first of `networks`. */
export type OtherWalletView = { address: string; network: string; networks: string[] };

export type MeteredKeyView = LimitsView &
  TotalsView & {
    id: string;
    label: string;
    /** The secret's prefix and last four characters, such as `rpx_…9f3a`. */
    hint: string;
    status: "active" | "paused" | "expired" | "revoked";
    /** `networks` holds x402 v1 names. */
    wallets: {
      evm: { address: string; networks: string[] };
      solana?: OtherWalletView;
      stellar?: OtherWalletView;
    };
    /** A `balance.low` webhook fires when a payment leaves less than this on its network. */
    lowBalanceUsd: number | null;
    /** When the private key was last exported. Limits do not bind whoever has it. */
    exportedAt: string | null;
    createdAt: string;
    lastUsedAt: string | null;
  };

export type Holding = { balance: number; held: number };

export type BalanceView = {
  totalBalance: number;
  /** Dollars by x402 v1 network name. `balance` is what the chain shows; `held` is the part already signed away. */
  balances: Record<string, Holding & { tokens: Record<string, Holding> }>;
};

export type CallView = {
  id: string;
  method: string;
  /** Without its query string. */
  url: string;
  /** The HTTP status answered; `null` while the call is under way. */
  status: number | null;
  /** Meterlock's own error code, when the answer was not the target's. */
  error: string | null;
  /** `null` for a call that signed no payment. `held` turns into `spent` or `released` once the chain decides. */
  payment: "held" | "spent" | "released" | null;
  amountUsd: number;
  /** The part of `amountUsd` that went to the bridge. */
  swapFeeUsd: number;
  network: string | null;
  payTo: string | null;
  transaction: string | null;
  durationMs: number | null;
  createdAt: string;
};

export type UsageView = TotalsView & { logs: CallView[]; nextCursor: string | null };

/** What a spender may still spend under all the limits that bind it, whatever the wallet holds. `null` is no limit. */
export type RoomView = { remainingUsd: number | null; maxPerTransactionUsd: number | null };

export type WithdrawalView = { transaction: string; network: string; to: string; amountUsd: number };

export type ExportView = { wallets: Record<string, { address: string; privateKey: string }> };
