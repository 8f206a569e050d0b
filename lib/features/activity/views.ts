/** `earned` is a payment to you, `spent` a call by one of your keys or agents. */
export type ActivityKind = "earned" | "spent" | "withdrawal";

/** `not_charged` was signed and never collected; `refused` was stopped before signing; `free` needed no payment. */
export type ActivityStatus = "settled" | "pending" | "failed" | "not_charged" | "refused" | "free";

export type ActivityView = {
  id: string;
  kind: ActivityKind;
  status: ActivityStatus;
  /** What was bought, such as `GET /weather`. */
  description: string;
  /** The name of the API, key or agent. */
  source: string;
  /** The id of that API, key or agent key; `facilitator` for a payment through a service key. */
  sourceId: string;
  /** Who paid you, or whom you paid. */
  counterparty: string | null;
  /** Base units. */
  amount: string;
  amountUsd: number;
  network: string | null;
  transaction: string | null;
  /** Why it failed or was refused, as a code. */
  reason: string | null;
  createdAt: string;
};

export type StepView = {
  title: string;
  detail: string | null;
  at: string | null;
  state: "done" | "failed" | "waiting";
};

export type TimelineView = ActivityView & { steps: StepView[] };

export type FiguresView = {
  earnedUsd: number;
  spentUsd: number;
  /** Calls to your APIs and by your keys. The 402 that asks for payment is not one. */
  calls: number;
  /** Those of them that were answered 400 or more. */
  failures: number;
};

export type OverviewView = {
  range: "24h" | "7d" | "30d" | "90d";
  /** Buckets are UTC hours for `24h`, and UTC days otherwise. */
  bucket: "hour" | "day";
  totals: FiguresView;
  /** Oldest first, with no gaps. */
  points: (FiguresView & { start: string })[];
};
