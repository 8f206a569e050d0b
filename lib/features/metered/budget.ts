import type { Db } from "@/lib/core/db/connect";
import { ApiError } from "@/lib/core/http/errors";
import { type HoldRefusedError, type Line, readCounters } from "@/lib/core/ledger/ledger";
import { formatUsd, usdToJson } from "@/lib/protocol/money";
import { PERIOD_TYPES, type PeriodType, periodOf } from "@/lib/protocol/period";
import type { Limits } from "./limits";
import type { RoomView, TotalsView } from "./views";

/** One set of limits and what has been counted against it. `owner` names it in messages. */
export type Budget = { id: string; owner: string; limits: Limits; pausedByAdmin?: boolean };

export function periodCounter(id: string, type: PeriodType, at: Date): string {
  return `budget ${id} ${type} ${periodOf(type, at).start.toISOString().slice(0, 10)}`;
}

export function totalCounter(id: string): string {
  return `budget ${id} total`;
}

/** Every kind of period is counted all the time, so a limit that is set or changed later starts from the truth. */
export function budgetLines({ id, limits }: Budget, usd: bigint, at: Date): Line[] {
  return [
    ...PERIOD_TYPES.map((type) => ({
      counter: periodCounter(id, type, at),
      amount: usd,
      cap: type === limits.periodType ? limits.maxPerPeriod : null,
    })),
    { counter: totalCounter(id), amount: usd, cap: null },
  ];
}

export function checkPerPayment({ owner, limits }: Budget, usd: bigint): void {
  if (limits.maxPerTransaction === null || usd <= limits.maxPerTransaction) return;
  throw new ApiError(
    402,
    "spending_limit_exceeded",
    `This call costs ${formatUsd(usd)}, more than the ${owner}'s limit of ${formatUsd(limits.maxPerTransaction)} per payment (maxPerTransactionUsd).`,
    {
      fields: {
        limit: "maxPerTransactionUsd",
        limitOf: owner,
        limitUsd: usdToJson(limits.maxPerTransaction),
        priceUsd: usdToJson(usd),
      },
    },
  );
}

/** The caller's error, if it was this budget that refused the hold. */
export function explainRefusal(
  { id, owner, limits }: Budget,
  refusal: HoldRefusedError,
  usd: bigint,
  at: Date,
): ApiError | undefined {
  const { periodType, maxPerPeriod } = limits;
  if (maxPerPeriod === null || refusal.counter !== periodCounter(id, periodType, at)) return undefined;
  const resetsAt = periodOf(periodType, at).end.toISOString();
  return new ApiError(
    402,
    "spending_limit_exceeded",
    `This call costs ${formatUsd(usd)}, and ${formatUsd(refusal.used)} of the ${owner}'s ${periodType} limit of ${formatUsd(maxPerPeriod)} (maxPerPeriodUsd) is spent or held. It resets at ${resetsAt}.`,
    {
      fields: {
        limit: "maxPerPeriodUsd",
        limitOf: owner,
        limitUsd: usdToJson(maxPerPeriod),
        priceUsd: usdToJson(usd),
        resetsAt,
      },
    },
  );
}

/** Reads the totals of several budgets at once. */
export async function readTotals(db: Db, budgets: Budget[]): Promise<(budget: Budget) => TotalsView> {
  const now = new Date();
  const countersOf = ({ id, limits }: Budget): [string, string] => [
    totalCounter(id),
    periodCounter(id, limits.periodType, now),
  ];
  const read = await readCounters(db, budgets.flatMap(countersOf));
  return (budget) => {
    const [total, period] = countersOf(budget);
    return {
      spentUsd: usdToJson(read(total).spent),
      heldUsd: usdToJson(read(total).held),
      periodSpentUsd: usdToJson(read(period).spent),
      periodHeldUsd: usdToJson(read(period).held),
      periodResetsAt: periodOf(budget.limits.periodType, now).end.toISOString(),
    };
  };
}

/** The tightest of several budgets' limits. */
export async function readRoom(db: Db, budgets: Budget[]): Promise<RoomView> {
  const now = new Date();
  const counterOf = ({ id, limits }: Budget): string => periodCounter(id, limits.periodType, now);
  const read = await readCounters(db, budgets.map(counterOf));
  const left = (budget: Budget): bigint | null => {
    const { spent, held } = read(counterOf(budget));
    const cap = budget.limits.maxPerPeriod;
    return cap === null ? null : cap > spent + held ? cap - spent - held : 0n;
  };
  return {
    remainingUsd: least(budgets.map(left)),
    maxPerTransactionUsd: least(budgets.map(({ limits }) => limits.maxPerTransaction)),
  };
}

function least(limits: (bigint | null)[]): number | null {
  const set = limits.filter((limit) => limit !== null);
  return set.length > 0 ? usdToJson(set.reduce((one, other) => (other < one ? other : one))) : null;
}
