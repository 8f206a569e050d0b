/** `released` means that nothing was charged: the origin failed, or nothing was used. */
export type PaymentStatus = "claimed" | "settling" | "settled" | "failed" | "released";

export type PaymentView = {
  id: string;
  payer: string;
  payTo: string;
  /** Base units of `asset`. */
  amount: string;
  amountUsd: number;
  /** For an `upto` payment, the most that was signed for. */
  maxAmount?: string;
  asset: string;
  network: string;
  transaction: string | null;
  status: PaymentStatus;
  reason: string | null;
  /** What was bought, such as `GET /weather`. */
  resource: string;
  createdAt: string;
  settledAt: string | null;
};
