"use client";

import { Gift } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import { describeAllowance } from "./tiers";
import { useTierName } from "./use-tier-name";

const pageOf = ({ id }: FreeTierView): string => `/dashboard/free-tiers/${id}`;

const COLUMNS: Column<FreeTierView>[] = [
  { header: "Serves", cell: ({ apiId }) => <Badge>{apiId ? "Hosted API" : "Your server"}</Badge> },
  { header: "Each buyer gets", wideOnly: true, cell: describeAllowance },
  {
    header: "Used",
    align: "right",
    cell: ({ used, globalCap }) =>
      used.toLocaleString("en-US") + (globalCap === null ? "" : ` of ${globalCap.toLocaleString("en-US")}`),
  },
  { header: "Buyers", align: "right", wideOnly: true, cell: ({ buyers }) => buyers.toLocaleString("en-US") },
  {
    header: "Resets",
    wideOnly: true,
    cell: ({ resetsAt }) => (resetsAt ? <RelativeTime at={resetsAt} /> : "Never"),
  },
];

export function FreeTiersPage(): ReactNode {
  const router = useRouter();
  const nameOf = useTierName();
  const { query, paging } = useCursorPages<FreeTierView>({ path: "/v1/free-tiers", field: "freeTiers" });
  const name: Column<FreeTierView> = {
    header: "Name",
    fill: true,
    cell: (tier) => (
      <Link href={pageOf(tier)} className="font-medium hover:underline">
        {nameOf(tier)}
      </Link>
    ),
  };
  const empty = (
    <EmptyState
      icon={Gift}
      title="No free tiers yet"
      action={<ButtonLink href="/dashboard/apis">Choose an API</ButtonLink>}
    >
      Turn one on from an API’s page. A server of your own shows here once its <code>freeTier()</code> has
      counted a call with a service key.
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="Free tiers"
        description="The calls that buyers get before they pay, and who has used them in this period."
      />
      <Card flush>
        <Loaded query={query} inset>
          {({ rows }) =>
            rows.length === 0 ? (
              empty
            ) : (
              <Table
                label="Free tiers"
                columns={[name, ...COLUMNS]}
                rows={rows}
                rowKey={({ id }) => id}
                onOpen={(tier) => router.push(pageOf(tier))}
              />
            )
          }
        </Loaded>
        <Pager {...paging} />
      </Card>
    </>
  );
}
