import type { ReactNode } from "react";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField, type Option } from "@/components/ui/select-field";
import { optionalAmountError, toOptionalDecimal } from "@/components/ui/typed-amount";
import type { FieldErrors } from "@/components/ui/use-form";
import type { PeriodType } from "@/lib/protocol/period";

/** Amounts as typed. Empty is no limit. */
export type Budget = { maxPerTransactionUsd: string; maxPerPeriodUsd: string; periodType: PeriodType };

export type BudgetBody = {
  maxPerTransactionUsd: string | null;
  maxPerPeriodUsd: string | null;
  periodType: PeriodType;
};

const PERIODS: Option<PeriodType>[] = [
  { value: "daily", label: "Day" },
  { value: "weekly", label: "Week" },
  { value: "monthly", label: "Month" },
];

export function checkBudget(budget: Budget): FieldErrors {
  return {
    maxPerTransactionUsd: optionalAmountError(budget.maxPerTransactionUsd),
    maxPerPeriodUsd: optionalAmountError(budget.maxPerPeriodUsd),
  };
}

export function budgetBody(budget: Budget): BudgetBody {
  return {
    maxPerTransactionUsd: toOptionalDecimal(budget.maxPerTransactionUsd),
    maxPerPeriodUsd: toOptionalDecimal(budget.maxPerPeriodUsd),
    periodType: budget.periodType,
  };
}

type BudgetForm = { values: Budget; errors: FieldErrors; change: (changes: Partial<Budget>) => void };

export function BudgetFields({ form: { values, errors, change } }: { form: BudgetForm }): ReactNode {
  return (
    <div className="grid grid-cols-[1fr_7rem] gap-x-3 gap-y-4">
      <MoneyField
        label="Limit per period"
        placeholder="No limit"
        hint="Periods follow the UTC calendar. 0 spends nothing."
        value={values.maxPerPeriodUsd}
        error={errors.maxPerPeriodUsd}
        onChange={(maxPerPeriodUsd) => change({ maxPerPeriodUsd })}
      />
      <SelectField
        label="Period"
        options={PERIODS}
        value={values.periodType}
        onChange={(periodType) => change({ periodType })}
      />
      <MoneyField
        label="Limit per payment"
        placeholder="No limit"
        hint="A dearer call is refused before anything is signed."
        value={values.maxPerTransactionUsd}
        error={errors.maxPerTransactionUsd}
        onChange={(maxPerTransactionUsd) => change({ maxPerTransactionUsd })}
        className="col-span-2"
      />
    </div>
  );
}
