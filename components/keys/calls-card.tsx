import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Badge, HttpStatusBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { dollars, Money } from "@/components/ui/money";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import type { CallView } from "@/lib/features/metered/views";
import { CallDialog } from "./call-dialog";
import { keyPath } from "./use-keys";

const PAYMENT_BADGES = {
  held: <Badge tone="warning">Held</Badge>,
  spent: <Badge tone="success">Spent</Badge>,
  released: <Badge>Not charged</Badge>,
};

const COLUMNS: Column<CallView>[] = [
  { header: "Status", cell: ({ status }) => <HttpStatusBadge status={status} /> },
  {
    header: "Request",
    fill: true,
    cell: (call) => <Request {...call} />,
  },
  {
    header: "Amount",
    align: "right",
    cell: ({ payment, amountUsd, swapFeeUsd }) =>
      payment && (
        <>
          <Money usd={amountUsd} />
          {swapFeeUsd > 0 && (
            <span className="block text-xs text-muted">with a {dollars(swapFeeUsd)} swap fee</span>
          )}
        </>
      ),
  },
  {
    header: "Outcome",
    wideOnly: true,
    cell: ({ payment, error }) =>
      payment ? PAYMENT_BADGES[payment] : <code className="text-xs text-muted">{error}</code>,
  },
  { header: "When", wideOnly: true, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

/** `pathOf` gives the route of a key by its id, for keys other than metered ones. */
type CallsCardProps = { keyId: string; pathOf?: (id: string) => string };

export function CallsCard({ keyId, pathOf = keyPath }: CallsCardProps): ReactNode {
  const pages = useCursorPages<CallView>({ path: `${pathOf(keyId)}/usage`, field: "logs" });
  const empty = (
    <EmptyState icon={ScrollText} title="No calls yet">
      Each call made with this key shows here, with what it cost.
    </EmptyState>
  );
  return (
    <Card flush title="Calls">
      <PagedTable
        label="Calls"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(call, close) => <CallDialog call={call} onClose={close} />}
      />
    </Card>
  );
}

/** The route first, since that is what tells calls apart on a narrow screen, then whose it is. */
function Request({ method, url }: CallView): ReactNode {
  const hosted = url.startsWith(`${useInstance().origin}/relay/`);
  const [, seller, route] = (hosted ? /\/relay\/([^/]+)(.*)/ : /^https?:\/\/([^/]+)(.*)/).exec(url) ?? [
    "",
    "",
    url,
  ];
  return (
    <code className="text-xs">
      {method} {route || "/"} <span className="ml-1 text-muted">{seller}</span>
    </code>
  );
}
