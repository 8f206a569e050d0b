import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { RelativeTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { StepKind, SwapStepView, SwapView } from "@/lib/features/swaps/views";

const PAST: Record<StepKind, string> = {
  requested: "Requested",
  fee_raised: "Solver fee raised",
  filled: "Delivered",
  repaid: "Solver repaid",
  cancelling: "Cancellation asked for",
  closed: "Closed to solvers",
  refundable: "Proved unfilled",
  refunded: "Refunded",
};

type Ahead = { kind: StepKind; title: string; detail: string };

const TO_DELIVERY: Ahead[] = [
  { kind: "filled", title: "A solver delivers", detail: "If none does, raise the fee or cancel." },
  {
    kind: "repaid",
    title: "The solver is repaid",
    detail: "The committee checks the delivery. You need not wait for this.",
  },
];

const TO_REFUND: Ahead[] = [
  {
    kind: "closed",
    title: "The committee closes it to solvers",
    detail: "A delivery that lands first still counts.",
  },
  {
    kind: "refundable",
    title: "The committee proves it unfilled",
    detail: "This takes a few blocks on each network.",
  },
  { kind: "refunded", title: "The sender claims the refund", detail: "It includes both fees." },
];

function pastStep({ kind, network, transaction, at }: SwapStepView): Step {
  const detail = (
    <>
      <NetworkName network={network} />, <RelativeTime at={at} />,{" "}
      <Address value={transaction} what="transaction hash" />
    </>
  );
  return { title: PAST[kind], state: "done", detail };
}

export function SwapTimeline({ swap: { status, steps } }: { swap: SwapView }): ReactNode {
  const path = status === "cancelling" || status === "refunded" ? TO_REFUND : TO_DELIVERY;
  const reached = path.findLastIndex(({ kind }) => steps.some((step) => step.kind === kind));
  const ahead = path
    .slice(reached + 1)
    .map(({ title, detail }, index): Step =>
      index === 0 ? { title, detail, state: "active" } : { title, state: "waiting" },
    );
  return (
    <div aria-live="polite">
      <Timeline label="Steps of the swap" steps={[...steps.map(pastStep), ...ahead]} />
    </div>
  );
}
