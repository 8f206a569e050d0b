import { and, desc, eq, or, sql } from "drizzle-orm";
import { agentKeys } from "@/lib/features/agents/tables";
import { costOf, swapSpends } from "@/lib/features/metered/call-cost";
import { meteredCalls, meteredKeys, meteredSpends, type Spend } from "@/lib/features/metered/tables";
import { commonConditions, type Entry, type Source, step } from "./entry";
import type { ActivityStatus, StepView } from "./views";

const SPEND_STATUS = sql<ActivityStatus>`case ${meteredSpends.status}
  when 'spent' then 'settled' when 'held' then 'pending' when 'released' then 'not_charged' end`;

const CALL_STATUS = sql<ActivityStatus>`coalesce(${SPEND_STATUS}, case
  when ${meteredCalls.error} is null then 'free' when ${meteredCalls.status} >= 500 then 'failed' else 'refused' end)`;

/** Calls by the account's keys and agents, paid or not. */
export const spent: Source = async (db, filter) => {
  const { source, status } = filter;
  const columns = {
    ...meteredSpends,
    idKind: "call",
    id: meteredCalls.id,
    createdAt: meteredCalls.createdAt,
    counterparty: meteredSpends.payTo,
  };
  const rows = await db
    .select({
      call: meteredCalls,
      spend: meteredSpends,
      swap: swapSpends,
      status: CALL_STATUS,
      key: meteredKeys,
      agent: agentKeys,
    })
    .from(meteredCalls)
    .leftJoin(meteredSpends, eq(meteredSpends.id, meteredCalls.spendId))
    .leftJoin(swapSpends, eq(swapSpends.id, meteredCalls.swapId))
    .innerJoin(meteredKeys, eq(meteredKeys.id, meteredCalls.keyId))
    .leftJoin(agentKeys, eq(agentKeys.id, meteredCalls.spenderId))
    .where(
      and(
        eq(meteredCalls.account, filter.account),
        source === undefined
          ? undefined
          : or(eq(meteredCalls.keyId, source), eq(meteredCalls.spenderId, source)),
        status && eq(CALL_STATUS, status),
        commonConditions(columns, filter),
      ),
    )
    .orderBy(desc(meteredCalls.id))
    .limit(filter.limit);

  return rows.map(({ call, spend, swap, key, agent, ...row }) => ({
    id: call.id,
    kind: "spent",
    status: row.status,
    description: `${call.method} ${call.url}`,
    source: agent ? agent.label || `Agent ${agent.agentId}` : key.label || key.hint,
    sourceId: call.spenderId,
    ...moneyOf(spend, swap),
    reason: call.error,
    createdAt: call.createdAt,
    steps: () => callSteps(call, spend),
  }));
};

export const withdrawal: Source = async (db, filter) => {
  const rows = await db
    .select({ spend: meteredSpends, status: SPEND_STATUS, key: meteredKeys })
    .from(meteredSpends)
    .innerJoin(meteredKeys, eq(meteredKeys.id, meteredSpends.keyId))
    .where(
      and(
        eq(meteredKeys.account, filter.account),
        sql`${meteredSpends.kind} = 'withdrawal'`,
        filter.source === undefined ? undefined : eq(meteredKeys.id, filter.source),
        filter.status && eq(SPEND_STATUS, filter.status),
        commonConditions({ ...meteredSpends, idKind: "spend", counterparty: meteredSpends.payTo }, filter),
      ),
    )
    .orderBy(desc(meteredSpends.id))
    .limit(filter.limit);

  return rows.map(({ spend, status, key }) => ({
    id: spend.id,
    kind: "withdrawal",
    status,
    description: "Withdrawal",
    source: key.label || key.hint,
    sourceId: key.id,
    ...moneyOf(spend),
    reason: null,
    createdAt: spend.createdAt,
    steps: () => [step("Withdrawal signed", spend.createdAt), chainStep(spend)],
  }));
};

function moneyOf(
  spend: Spend | null,
  swap: Spend | null = null,
): Pick<Entry, "counterparty" | "amount" | "usd" | "network" | "transaction"> {
  const { payTo = null, amount = 0n, network = null, transaction = null } = spend ?? {};
  return { counterparty: payTo, amount, usd: costOf(spend, swap).usd, network, transaction };
}

function callSteps(
  { status, error, durationMs, createdAt }: typeof meteredCalls.$inferSelect,
  spend: Spend | null,
): StepView[] {
  const answered =
    status === null
      ? step("No answer recorded", null, null, "waiting")
      : step(
          `Answered ${status}`,
          new Date(createdAt.getTime() + (durationMs ?? 0)),
          error,
          status < 400 ? "done" : "failed",
        );
  if (!spend) return [step("Call received", createdAt), answered];
  const endings = [chainStep(spend), answered].toSorted((a, b) => (a.at ?? "9").localeCompare(b.at ?? "9"));
  return [
    step("Call received", createdAt),
    step("Held against the limits, and signed", spend.createdAt),
    ...endings,
  ];
}

function chainStep({ status, decidedAt, block, refundTransaction }: Spend): StepView {
  if (refundTransaction)
    return step("Refunded", decidedAt, `The bridge sent it back in ${refundTransaction}.`);
  if (status === "held")
    return step(
      "Waiting for the chain",
      null,
      "The amount stays held until the payment is used or expires.",
      "waiting",
    );
  return status === "spent"
    ? step("Settled", decidedAt, `In block ${block}.`)
    : step("Released", decidedAt, "The payment was never collected.");
}
