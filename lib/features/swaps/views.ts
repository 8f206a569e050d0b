import type { Address, Hex } from "viem";

export const SWAP_STATUSES = ["requested", "filled", "repaid", "cancelling", "refunded"] as const;
export type SwapStatus = (typeof SWAP_STATUSES)[number];

/** `filled` and `closed` happen on the destination, and the others on the source. */
export type StepKind =
  "requested" | "fee_raised" | "filled" | "repaid" | "cancelling" | "closed" | "refundable" | "refunded";

export type SwapStepView = {
  kind: StepKind;
  network: string;
  block: number;
  transaction: string;
  at: string;
};

/** Amounts are base units: `amountOut` of `tokenOut`, and the others of `tokenIn`. */
export type SwapView = {
  requestId: Hex;
  status: SwapStatus;
  fromNetwork: string;
  toNetwork: string;
  sender: Address;
  recipient: Address;
  tokenIn: Address;
  tokenOut: Address;
  amountIn: string;
  amountOut: string;
  verificationFee: string;
  solverFee: string;
  solver: Address | null;
  /** From when the sender can call `cancelSwapRequestAndRefund`. `null` until the destination is proved closed. */
  refundableAt: string | null;
  steps: SwapStepView[];
  createdAt: string;
};

export type SwapQuoteView = {
  fromNetwork: string;
  toNetwork: string;
  tokenIn: Address;
  tokenOut: Address;
  amountIn: string;
  amountOut: string;
  /** Comes out of `amountIn`. */
  verificationFee: string;
  verificationFeeBps: number;
  /** Comes on top of `amountIn`. */
  solverFee: string;
  /** What to approve. */
  total: string;
  router: Address;
  solver: Address;
  expiresAt: string;
};

export type SolverView = {
  address: Address;
  feeBps: number;
  minFeeUsd: number;
  /** `amount` is the base units that it can deliver now. */
  inventory: { network: string; token: Address; amount: string; usdPrice: number }[];
};
