import type { Address } from "viem";

/** `refunding` ends in `refunded`, unless a solver fills the swap first. `failed` took no money. */
export type BridgedStatus = "paying" | "swapping" | "delivered" | "refunding" | "refunded" | "failed";

export type LegView = { network: string; asset: string; amount: string; transaction: string | null };

export type BridgedPaymentView = {
  id: string;
  status: BridgedStatus;
  payer: string;
  payTo: string;
  /** What the buyer paid, and what the seller is owed for it. */
  source: LegView;
  target: LegView;
  amountUsd: number;
  feeUsd: number;
  /** The operator's float carried it, and not a solver. */
  byFloat: boolean;
  requestId: string | null;
  refundTransaction: string | null;
  /** `null` for a payment to a hosted API. */
  serviceKeyId: string | null;
  createdAt: string;
};

/** One service key's bridged payments. `serviceKeyId` is `null` for those to the account's hosted APIs. */
export type BridgeUsageView = {
  serviceKeyId: string | null;
  label: string;
  delivered: number;
  refunded: number;
  deliveredUsd: number;
  feesUsd: number;
  lastUsedAt: string;
};

/** The first eight fields are those that AnySpend's middleware reads. */
export type TokenCheckView = {
  chainId: number;
  tokenAddress: Address;
  name: string | null;
  symbol: string | null;
  decimals: number | null;
  logoUrl: null;
  /** What the contract itself answers to. */
  supportsEip2612: boolean;
  supportsEip3009: boolean;
  network: string;
  /** Whether the operator lists it. Only listed tokens are taken, whatever they support. */
  listed: boolean;
  usdPrice: number | null;
  /** Whether it can pay a seller who asks for another token. */
  canPay: boolean;
  /** Why not, or how, in a sentence. */
  reason: string;
};

export type PayoutKind = "delivery" | "refund" | "withdrawal";

/** `signed` goes back to `reserved` when its draft expires. `abandoned` was open in a backup that was restored. */
export type PayoutStatus = "reserved" | "signed" | "paid" | "dropped" | "abandoned";

export type PayoutView = LegView & {
  id: string;
  kind: PayoutKind;
  status: PayoutStatus;
  to: string;
  problem: string | null;
  createdAt: string;
};

/** One token in the float. The figures are `null` while its network's node is not answering. */
export type FloatView = {
  network: string;
  token: string;
  asset: string;
  address: string;
  balanceUsd: number | null;
  reservedUsd: number | null;
  freeUsd: number | null;
};
