import { ListOrdered } from "lucide-react";
import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { readRequests, type TokenRequest } from "./read-requests";
import type { Confidential } from "./read-token";
import { OutcomeBadge, requestAmount, requestName } from "./request-words";

const DEPTH_STEP = 100;

type RequestsCardProps = {
  asset: Confidential;
  holder: Address;
  /** Names the next step while there are none. */
  empty: string;
  onOpen?: (id: bigint) => void;
};

export function RequestsCard({ asset, holder, empty, onOpen }: RequestsCardProps): ReactNode {
  const [depth, setDepth] = useState(DEPTH_STEP);
  const [ended] = useState(() => new Map<bigint, TokenRequest>());
  const query = useChainQuery(
    asset.contract,
    ["requests", holder, depth],
    (client) => readRequests(client, { token: asset.token.address, holder, depth }, ended),
    { refresh: "live" },
  );
  const { rows, paging } = useLocalPages(query.data?.requests ?? []);
  const hasOlder = Boolean(query.data?.unread);
  const columns: Column<TokenRequest>[] = [
    { header: "Status", cell: ({ outcome }) => <OutcomeBadge outcome={outcome} /> },
    { header: "Request", fill: true, cell: (request) => requestName(request, asset, holder) },
    { header: "Amount", align: "right", cell: (request) => requestAmount(request, asset) },
    {
      header: "When",
      align: "right",
      wideOnly: true,
      cell: ({ queuedAt }) => <RelativeTime at={queuedAt} />,
    },
  ];
  const further = (
    <Button size="sm" onClick={() => setDepth(depth + DEPTH_STEP)}>
      Look further back
    </Button>
  );
  return (
    <Card
      flush
      title="Requests"
      description={`All that is listed here is public.${hasOlder ? ` These are among the token’s last ${depth}.` : ""}`}
      actions={hasOlder && further}
    >
      <Loaded query={query} inset>
        {() =>
          rows.length === 0 ? (
            <EmptyState icon={ListOrdered} title={hasOlder ? "No recent requests" : "No requests yet"}>
              {empty}
            </EmptyState>
          ) : (
            <Table
              label="Requests"
              columns={columns}
              rows={rows}
              rowKey={({ id }) => String(id)}
              onOpen={onOpen && (({ id }) => onOpen(id))}
            />
          )
        }
      </Loaded>
      <Pager {...paging} />
    </Card>
  );
}
