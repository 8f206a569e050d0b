import { toDecimal } from "@/components/ui/typed-amount";
import type { FieldErrors } from "@/components/ui/use-form";
import type { LimitsView } from "@/lib/features/metered/views";
import { budgetBody, checkBudget, type Budget, type BudgetBody } from "./budget-fields";

/** Limits as typed. `expiresAt` is a `datetime-local` value, in the browser's zone. */
export type LimitsDraft = Budget & {
  restrictHosts: boolean;
  allowedHosts: string;
  expiresAt: string;
  paused: boolean;
};

type LimitsBody = BudgetBody & Pick<LimitsView, "allowedHosts" | "expiresAt" | "paused">;

function toLocalInput(at: string): string {
  const date = new Date(at);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function limitsDraft(limits: LimitsView): LimitsDraft {
  return {
    maxPerTransactionUsd: limits.maxPerTransactionUsd === null ? "" : toDecimal(limits.maxPerTransactionUsd),
    maxPerPeriodUsd: limits.maxPerPeriodUsd === null ? "" : toDecimal(limits.maxPerPeriodUsd),
    periodType: limits.periodType,
    restrictHosts: limits.allowedHosts !== null,
    allowedHosts: limits.allowedHosts?.join("\n") ?? "",
    expiresAt: limits.expiresAt ? toLocalInput(limits.expiresAt) : "",
    paused: limits.paused,
  };
}

export function checkLimits(draft: LimitsDraft, before: LimitsDraft): FieldErrors {
  const isNew = draft.expiresAt !== "" && draft.expiresAt !== before.expiresAt;
  return {
    ...checkBudget(draft),
    expiresAt:
      isNew && !(Date.parse(draft.expiresAt) > Date.now()) ? "Choose a time in the future" : undefined,
  };
}

function limitsBody(draft: LimitsDraft): LimitsBody {
  return {
    ...budgetBody(draft),
    allowedHosts: draft.restrictHosts ? draft.allowedHosts.split(/[\s,]+/).filter(Boolean) : null,
    expiresAt: draft.expiresAt ? new Date(draft.expiresAt).toISOString() : null,
    paused: draft.paused,
  };
}

/** Only what was edited, so that saving a limit cannot undo a pause made elsewhere in the meantime. */
export function changedLimits(draft: LimitsDraft, before: LimitsDraft): Partial<LimitsBody> {
  const old: Record<string, unknown> = limitsBody(before);
  return Object.fromEntries(
    Object.entries(limitsBody(draft)).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(old[name]),
    ),
  );
}
