import { Waypoints } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { NoRouter } from "@/components/swaps/no-router";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Loaded } from "@/components/ui/loaded";
import { Money } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import type { BridgeUsageView } from "@/lib/features/bridge/views";
import { BridgedPaymentsCard } from "./bridged-payments-card";

const COLUMNS: Column<BridgeUsageView>[] = [
  { header: "Service key", fill: true, cell: ({ label }) => label },
  { header: "Delivered", align: "right", cell: ({ delivered }) => delivered },
  { header: "Refunded", align: "right", wideOnly: true, cell: ({ refunded }) => refunded },
  { header: "Received", align: "right", cell: ({ deliveredUsd }) => <Money usd={deliveredUsd} /> },
  { header: "Buyers’ fees", align: "right", wideOnly: true, cell: ({ feesUsd }) => <Money usd={feesUsd} /> },
  {
    header: "Last used",
    align: "right",
    wideOnly: true,
    cell: ({ lastUsedAt }) => <RelativeTime at={lastUsedAt} />,
  },
];

export function BridgeTab(): ReactNode {
  const { networks, allNetworks } = useInstance();
  const families = new Set(allNetworks.map(({ family }) => family));
  const hasFloat = families.has("evm") && families.has("solana");
  const hasRouter = networks.some(({ contracts }) => contracts.bridge);
  return hasRouter || hasFloat ? <BridgeUse hasFloat={hasFloat} /> : <NoRouter />;
}

function BridgeUse({ hasFloat }: { hasFloat: boolean }): ReactNode {
  const { origin } = useInstance();
  const query = useResource<{ usage: BridgeUsageView[] }>("/v1/bridge/usage", { live: true });
  return (
    <>
      {hasFloat && (
        <Notice>
          Between Solana and an EVM network, a buyer pays the operator’s own wallet. No contract holds that
          money: the buyer trusts the operator to pay you or to refund it.
        </Notice>
      )}
      <Card
        flush
        title="Use by service key"
        description="A buyer pays with another token or on another network, and adds the fee. You get your exact price."
      >
        <Loaded query={query} inset>
          {({ usage }) =>
            usage.length === 0 ? (
              <EmptyState
                icon={Waypoints}
                title="Nobody has paid you through the bridge yet"
                action={<ButtonLink href="/dashboard/apis">Go to your APIs</ButtonLink>}
              >
                Hosted APIs use it by themselves. Open one’s paid link with a wallet that lacks the asked
                token.
              </EmptyState>
            ) : (
              <Table
                label="Use by service key"
                columns={COLUMNS}
                rows={usage}
                rowKey={({ serviceKeyId }) => serviceKeyId ?? ""}
              />
            )
          }
        </Loaded>
      </Card>
      {query.data && query.data.usage.length > 0 && <BridgedPaymentsCard usage={query.data.usage} />}
      <Card
        title="On a server of your own"
        description="Send a service key with each settlement, and its payments are counted here."
      >
        <CodeLine label="What to put in a 402’s bridge extension" text={`${origin}/bridge/info`} />
        <CodeLine label="Where to settle" text={`${origin}/bridge/settle`} />
      </Card>
    </>
  );
}
