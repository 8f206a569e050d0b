import type { ReactNode } from "react";
import { LimitBar } from "@/components/ui/limit-bar";
import type { LimitsView, TotalsView } from "@/lib/features/metered/views";

const LABELS = { daily: "Daily limit", weekly: "Weekly limit", monthly: "Monthly limit" };

export function PeriodBar({ of }: { of: LimitsView & TotalsView }): ReactNode {
  return (
    <LimitBar
      label={LABELS[of.periodType]}
      spentUsd={of.periodSpentUsd}
      heldUsd={of.periodHeldUsd}
      limitUsd={of.maxPerPeriodUsd}
      resetsAt={of.periodResetsAt}
    />
  );
}
