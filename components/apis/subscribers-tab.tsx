import { Ticket } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { PagedTable } from "@/components/ui/paged-table";
import { exactTime, RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import type { PassView } from "@/lib/features/passes/views";
import type { ApiView } from "@/lib/features/paywall/views";

function callsOf({ callsUsed, callsLeft }: PassView): string {
  const used = callsUsed.toLocaleString("en-US");
  return callsLeft === null ? used : `${used} of ${(callsUsed + callsLeft).toLocaleString("en-US")}`;
}

function Status({ active }: PassView): ReactNode {
  return <Badge tone={active ? "success" : "neutral"}>{active ? "Active" : "Ended"}</Badge>;
}

const COLUMNS: Column<PassView>[] = [
  { header: "Wallet", cell: ({ wallet }) => <Address value={wallet} /> },
  { header: "Plan", fill: true, cell: ({ plan }) => <code className="text-xs">{plan}</code> },
  { header: "Status", cell: (pass) => <Status {...pass} /> },
  { header: "Calls used", align: "right", wideOnly: true, cell: callsOf },
  {
    header: "Expires",
    wideOnly: true,
    cell: ({ expiresAt }) => (expiresAt ? <RelativeTime at={expiresAt} /> : "Never"),
  },
  { header: "Bought", wideOnly: true, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

export function SubscribersTab({ api: { apiId, endpoints } }: { api: ApiView }): ReactNode {
  const pages = useCursorPages<PassView>({ path: withQuery("/v1/passes", { apiId }), field: "passes" });
  const sold = endpoints.some(({ subscription }) => subscription);
  const empty = (
    <EmptyState
      icon={Ticket}
      title="No subscribers yet"
      action={!sold && <ButtonLink href="?tab=pricing">Open the prices</ButtonLink>}
    >
      {sold
        ? "A wallet appears here once it has paid."
        : "To sell subscriptions, change a route’s way of charging."}
    </EmptyState>
  );
  return (
    <Card
      flush
      title="Subscribers"
      description="A subscriber pays once, and then signs in with the same wallet."
    >
      <PagedTable
        label="Subscribers"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(pass, close) => (
          <Dialog title="Subscription" description={pass.plan} onClose={close}>
            <Facts
              facts={{
                Wallet: <Address value={pass.wallet} />,
                Status: <Status {...pass} />,
                "Calls used": callsOf(pass),
                Expires: pass.expiresAt ? exactTime(pass.expiresAt) : "Never",
                Bought: exactTime(pass.createdAt),
              }}
            />
          </Dialog>
        )}
      />
    </Card>
  );
}
