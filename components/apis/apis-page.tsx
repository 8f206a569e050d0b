"use client";

import { Plug, Plus, SearchX } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Money } from "@/components/ui/money";
import { PageHeader } from "@/components/ui/page-header";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { Skeleton } from "@/components/ui/skeleton";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { TextField } from "@/components/ui/text-field";
import { useUrlState } from "@/components/ui/use-url-state";
import type { ApiStatsView, ApiView } from "@/lib/features/paywall/views";
import { apiPath, useApis } from "./use-apis";
import { useOtherWallets } from "./use-other-wallets";

function Networks({ api }: { api: ApiView }): ReactNode {
  const more = useOtherWallets(api).length;
  return (
    <>
      <NetworkName network={api.network} /> {more > 0 && <span className="text-muted">and {more} more</span>}
    </>
  );
}

const COLUMNS: Column<ApiView>[] = [
  {
    header: "API",
    fill: true,
    cell: (api) => (
      <Link href={`/dashboard/apis/${api.apiId}`} className="block -outline-offset-2">
        <span className="block truncate text-sm font-medium">{api.name}</span>
        <span className="block truncate font-mono text-xs text-muted">{api.baseUrl}</span>
      </Link>
    ),
  },
  { header: "Network", wideOnly: true, cell: (api) => <Networks api={api} /> },
  { header: "Routes", wideOnly: true, align: "right", cell: (api) => api.endpoints.length },
  { header: "Earned", align: "right", cell: (api) => <Earned apiId={api.apiId} /> },
  { header: "Listed", wideOnly: true, cell: (api) => <RelativeTime at={api.createdAt} /> },
];

export function ApisPage(): ReactNode {
  const apis = useApis();
  const listAnApi = (
    <ButtonLink href="/dashboard/apis/new" variant="primary" icon={Plus}>
      List an API
    </ButtonLink>
  );
  const empty = (
    <EmptyState icon={Plug} title="No APIs yet" action={listAnApi}>
      Give Meterlock your API’s URL and a price, and get back a URL that charges for each call.
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="APIs"
        description="The APIs you sell, each behind its own paywall."
        actions={apis.data?.length !== 0 && listAnApi}
      />
      <Card flush>
        <Loaded query={apis} inset>
          {(all) => (all.length === 0 ? empty : <ApiTable apis={all} />)}
        </Loaded>
      </Card>
    </>
  );
}

function ApiTable({ apis }: { apis: ApiView[] }): ReactNode {
  const router = useRouter();
  const [saved, save] = useUrlState("search");
  // The URL follows a moment late, which would move the caret if the input read from it.
  const [search, setSearch] = useState(saved);
  const wanted = search.trim().toLowerCase();
  const { rows, paging } = useLocalPages(
    apis.filter(({ name, baseUrl }) => `${name} ${baseUrl}`.toLowerCase().includes(wanted)),
  );

  function changeSearch(text: string): void {
    setSearch(text);
    save(text);
  }

  return (
    <>
      <div className="border-b p-3 sm:px-5">
        <TextField
          hideLabel
          label="Search APIs"
          type="search"
          placeholder="Search by name or URL"
          value={search}
          onChange={changeSearch}
          className="sm:max-w-xs"
        />
      </div>
      {rows.length === 0 ? (
        <EmptyState icon={SearchX} title="No API matches">
          Try another name, or clear the search.
        </EmptyState>
      ) : (
        <Table
          label="APIs"
          columns={COLUMNS}
          rows={rows}
          rowKey={(api) => api.apiId}
          onOpen={(api) => router.push(`/dashboard/apis/${api.apiId}`)}
        />
      )}
      <Pager {...paging} />
    </>
  );
}

function Earned({ apiId }: { apiId: string }): ReactNode {
  const { data, isError } = useResource<ApiStatsView>(`${apiPath(apiId)}/stats`);
  if (data) return <Money usd={data.earnedUsd} />;
  return isError ? "Unknown" : <Skeleton className="h-4 w-10" />;
}
