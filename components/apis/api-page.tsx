"use client";

import { SearchX } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { NetworkName } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Loaded } from "@/components/ui/loaded";
import { dollars } from "@/components/ui/money";
import { PageHeader } from "@/components/ui/page-header";
import { Stat, Stats } from "@/components/ui/stat";
import { EmptyState } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import type { ApiStatsView, ApiView } from "@/lib/features/paywall/views";
import { BuyersTab } from "./buyers-tab";
import { exampleCall } from "./example-call";
import { FreeTierTab } from "./free-tier-tab";
import { LogsTab } from "./logs-tab";
import { PaymentsTab } from "./payments-tab";
import { PricingTab } from "./pricing-tab";
import { SettingsTab } from "./settings-tab";
import { SubscribersTab } from "./subscribers-tab";
import { TryTab } from "./try-tab";
import { apiPath } from "./use-apis";
import { useOtherWallets } from "./use-other-wallets";

export function ApiPage(): ReactNode {
  const { apiId } = useParams<{ apiId: string }>();
  const query = useResource<ApiView>(apiPath(apiId));
  const missing = (
    <EmptyState
      wholePage
      icon={SearchX}
      title="API not found"
      action={<ButtonLink href="/dashboard/apis">See your APIs</ButtonLink>}
    >
      It was deleted, or it belongs to another account.
    </EmptyState>
  );
  return (
    <Loaded query={query} missing={missing}>
      {(api) => <ApiDetails key={api.apiId} api={api} />}
    </Loaded>
  );
}

function ApiDetails({ api }: { api: ApiView }): ReactNode {
  const { data: stats, isError } = useResource<ApiStatsView>(`${apiPath(api.apiId)}/stats`, { live: true });
  const others = useOtherWallets(api);
  const payout = (
    <>
      Pays <Address value={api.merchantWallet} what="payout wallet" /> in {api.token} on{" "}
      <NetworkName network={api.network} />
      {others.map(([network, address]) => (
        <span key={network} className="block">
          or <Address value={address} what="payout address" /> on <NetworkName network={network} />
        </span>
      ))}
    </>
  );
  return (
    <>
      <PageHeader title={api.name} description={payout} back={{ href: "/dashboard/apis", label: "APIs" }} />
      <Stats>
        <Stat label="Earned" value={stats && dollars(stats.earnedUsd)} failed={isError} />
        <Stat label="Payments" value={stats?.payments} failed={isError} />
        <Stat label="Buyers" value={stats?.buyers} failed={isError} />
        <Stat
          label="Calls"
          value={stats?.calls}
          failed={isError}
          note={stats && `${stats.failures} failed`}
        />
      </Stats>
      <Card>
        <CodeLine label="Paywall URL" text={api.url} />
        <CodeLine label="See what a buyer sees" text={curlLine({ ...exampleCall(api), showHeaders: true })} />
      </Card>
      <Tabs
        label="API sections"
        tabs={[
          { value: "payments", label: "Payments", content: <PaymentsTab api={api} /> },
          { value: "pricing", label: "Pricing", content: <PricingTab api={api} /> },
          { value: "free-tier", label: "Free tier", content: <FreeTierTab api={api} /> },
          { value: "try", label: "Try it", content: <TryTab api={api} /> },
          { value: "logs", label: "Logs", content: <LogsTab api={api} /> },
          { value: "buyers", label: "Buyers", content: <BuyersTab api={api} /> },
          { value: "subscribers", label: "Subscribers", content: <SubscribersTab api={api} /> },
          { value: "settings", label: "Settings", content: <SettingsTab api={api} /> },
        ]}
      />
    </>
  );
}
