"use client";

import { useQueries } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { resourceQuery } from "@/components/api/use-resource";
import { apiPath, useApis } from "@/components/apis/use-apis";
import { keyPath, useKeys } from "@/components/keys/use-keys";
import { Loaded } from "@/components/ui/loaded";
import { dollars, sumUsd } from "@/components/ui/money";
import { PageHeader } from "@/components/ui/page-header";
import { Stat, Stats } from "@/components/ui/stat";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import type { ApiStatsView, ApiView } from "@/lib/features/paywall/views";
import { NextSteps } from "./next-steps";
import { ApiSummary, KeySummary } from "./summaries";

export function OverviewPage(): ReactNode {
  const apis = useApis();
  const keys = useKeys();
  return (
    <>
      <PageHeader title="Overview" description="What your APIs earn and your keys spend." />
      <Loaded query={apis}>
        {(allApis) => <Loaded query={keys}>{(allKeys) => <Overview apis={allApis} keys={allKeys} />}</Loaded>}
      </Loaded>
    </>
  );
}

/** The answers of several routes, once all are in: a total of only some would be wrong. */
function useAll<Answer>(paths: string[]): { all: Answer[] | undefined; failed: boolean } {
  const queries = useQueries({ queries: paths.map((path) => resourceQuery<Answer>(path)) });
  const answers = queries.flatMap(({ data }) => (data ? [data] : []));
  return {
    all: answers.length === paths.length ? answers : undefined,
    failed: queries.some(({ isError }) => isError),
  };
}

function Overview({ apis, keys }: { apis: ApiView[]; keys: MeteredKeyView[] }): ReactNode {
  const stats = useAll<ApiStatsView>(apis.map(({ apiId }) => `${apiPath(apiId)}/stats`));
  const balances = useAll<BalanceView>(keys.map(({ id }) => `${keyPath(id)}/balance`));
  const inWallets = balances.all && sumUsd(balances.all.map(({ totalBalance }) => totalBalance));
  const held = sumUsd(keys.map(({ heldUsd }) => heldUsd));
  const liveKeys = keys.filter(({ status }) => status !== "revoked");
  return (
    <>
      <Stats>
        <Stat
          label="Earned"
          value={stats.all && dollars(sumUsd(stats.all.map(({ earnedUsd }) => earnedUsd)))}
          failed={stats.failed}
          note={`By ${count(apis.length, "API")}`}
        />
        <Stat
          label="Paid calls served"
          value={stats.all?.reduce((sum, { payments }) => sum + payments, 0)}
          failed={stats.failed}
          note="Settled on chain"
        />
        <Stat
          label="Spent"
          value={dollars(sumUsd(keys.map(({ spentUsd }) => spentUsd)))}
          note={held > 0n ? `${dollars(held)} more is held` : "Nothing is held"}
        />
        <Stat
          label="In key wallets"
          value={inWallets === undefined ? undefined : dollars(inWallets)}
          failed={balances.failed}
          note={`Across ${count(keys.length, "key")}`}
        />
      </Stats>
      <NextSteps hasApi={apis.length > 0} keys={liveKeys} funded={Boolean(inWallets)} />
      <div className="grid grid-cols-1 items-start gap-5 empty:hidden xl:auto-cols-fr xl:grid-flow-col xl:grid-cols-none">
        {apis.length > 0 && stats.all && <ApiSummary apis={apis} stats={stats.all} />}
        {liveKeys.length > 0 && <KeySummary keys={liveKeys} />}
      </div>
    </>
  );
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
