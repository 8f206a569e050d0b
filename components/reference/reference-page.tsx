"use client";

import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { Suspense, type ReactNode } from "react";
import { requestPublic } from "@/components/api/request";
import { PublicFrame } from "@/components/shell/public-frame";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Disclosure } from "@/components/ui/disclosure";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { RouteName } from "@/components/ui/route-name";
import { SearchField } from "@/components/ui/search-field";
import { SkeletonRows } from "@/components/ui/skeleton";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import { OperationDetails } from "./operation-details";
import { ACCESS, groupOperations, type Group, type OpenApi } from "./operations";

const anchorOf = (title: string): string => title.toLowerCase().replaceAll(" ", "-");

export function ReferencePage(): ReactNode {
  const query = useQuery({
    queryKey: ["openapi"],
    queryFn: () => requestPublic<OpenApi>("GET", "/openapi.json"),
    staleTime: Infinity,
  });
  const description = (
    <>
      Every route of this instance, from{" "}
      <a href="/openapi.json" className="link">
        its OpenAPI document
      </a>
      . Outside the x402 routes, an error is JSON with <code>error</code>, <code>message</code> and{" "}
      <code>requestId</code>.
    </>
  );
  return (
    <PublicFrame actions={<ButtonLink href="/dashboard">Dashboard</ButtonLink>}>
      <div className="flex flex-col gap-5 pt-4 sm:pt-8">
        <PageHeader title="API reference" description={description} />
        <Suspense fallback={<SkeletonRows />}>
          <Loaded query={query}>{(openApi) => <Reference openApi={openApi} />}</Loaded>
        </Suspense>
      </div>
    </PublicFrame>
  );
}

function Reference({ openApi }: { openApi: OpenApi }): ReactNode {
  const [search, setSearch] = useUrlState("q");
  const groups = groupOperations(openApi, search);
  return (
    <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-[15rem_minmax(0,1fr)]">
      <div className="flex flex-col gap-3 lg:sticky lg:top-5">
        <SearchField
          label="Search the routes"
          placeholder="Search the routes"
          value={search}
          onChange={setSearch}
        />
        <nav aria-label="Groups of routes" className="flex flex-col max-lg:hidden">
          {groups.map(({ title, operations }) => (
            <a
              key={title}
              href={`#${anchorOf(title)}`}
              className="flex h-8 items-center justify-between rounded-lg px-2.5 text-[13px] font-medium text-muted hover:bg-sunken hover:text-ink"
            >
              {title} <span className="text-xs tabular-nums">{operations.length}</span>
            </a>
          ))}
        </nav>
      </div>
      <div className="flex flex-col gap-5">
        {groups.map((group) => (
          <GroupCard key={group.title} group={group} origin={openApi.servers[0].url} />
        ))}
        {groups.length === 0 && (
          <Card flush>
            <EmptyState icon={SearchX} title="No route matches">
              Every word must be in a route’s method, path or summary. Try fewer.
            </EmptyState>
          </Card>
        )}
      </div>
    </div>
  );
}

function GroupCard({ group: { title, operations }, origin }: { group: Group; origin: string }): ReactNode {
  return (
    <div id={anchorOf(title)} className="scroll-mt-5">
      <Card flush title={title}>
        {operations.map((operation) => (
          <Disclosure
            key={`${operation.method} ${operation.path}`}
            summary={
              <>
                <RouteName method={operation.method} path={operation.path} description={operation.summary} />{" "}
                <span className="max-sm:hidden">
                  <Badge>{ACCESS[operation["x-access"]].label}</Badge>
                </span>
              </>
            }
          >
            <OperationDetails operation={operation} origin={origin} />
          </Disclosure>
        ))}
      </Card>
    </div>
  );
}
