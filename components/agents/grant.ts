import { budgetBody, checkBudget, type Budget, type BudgetBody } from "@/components/limits/budget-fields";
import type { FieldErrors } from "@/components/ui/use-form";
import type { MeteredKeyView } from "@/lib/features/metered/views";

/** What an agent is given, as typed: a name, a metered key to spend from, and a budget. */
export type Grant = Budget & { label: string; meteredKeyId: string };

export type GrantBody = BudgetBody & Pick<Grant, "label" | "meteredKeyId">;

export function canFundAgents({ status }: MeteredKeyView): boolean {
  return status === "active" || status === "paused";
}

/** Small, so that accepting it unread risks little. */
export function defaultGrant(label: string, keys: MeteredKeyView[]): Grant {
  return {
    label,
    meteredKeyId: keys.find(({ status }) => status === "active")?.id ?? "",
    maxPerPeriodUsd: "1",
    maxPerTransactionUsd: "0.10",
    periodType: "daily",
  };
}

export function checkGrant(grant: Grant): FieldErrors {
  return {
    meteredKeyId: grant.meteredKeyId ? undefined : "Choose a metered key, or make a new one",
    ...checkBudget(grant),
  };
}

export function grantBody(grant: Grant): GrantBody {
  return { label: grant.label.trim(), meteredKeyId: grant.meteredKeyId, ...budgetBody(grant) };
}
