/** `released` means that the origin failed and nothing was charged. */
export type PaymentStatus = "claimed" | "settling" | "settled" | "failed" | "released";

export type PaymentView = {
  id: string;
  payer: string;
  payTo: string;
  /** Base units of `asset`. */
  amount: string;
  amountUsd: number;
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
