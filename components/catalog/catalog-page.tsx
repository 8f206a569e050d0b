"use client";

import { SearchX, Store } from "lucide-react";
import { Suspense, type ReactNode } from "react";
import { InstanceProvider } from "@/components/api/instance";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { PublicFrame } from "@/components/shell/public-frame";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { SearchField } from "@/components/ui/search-field";
import { SkeletonRows } from "@/components/ui/skeleton";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import type { CatalogEntryView } from "@/lib/features/paywall/views";
import { CatalogEntry } from "./catalog-entry";

export function CatalogPage(): ReactNode {
  return (
    <InstanceProvider>
      <PublicFrame actions={<ButtonLink href="/dashboard">Dashboard</ButtonLink>}>
        <div className="mx-auto flex max-w-4xl flex-col gap-5 pt-4 sm:pt-8">
          <PageHeader
            title="Catalogue"
            description="The APIs that sellers list here, in their own words. Open a route to call it."
          />
          <Suspense fallback={<SkeletonRows />}>
            <Entries />
          </Suspense>
        </div>
      </PublicFrame>
    </InstanceProvider>
  );
}

function Entries(): ReactNode {
  const [q, setQ] = useUrlState("q");
  const list = { path: withQuery("/v1/catalog", { q }), field: "apis" };
  const { query, paging } = useCursorPages<CatalogEntryView>(list, { live: false });
  const empty = q ? (
    <EmptyState icon={SearchX} title="No API matches">
      Every word must be in an API’s name, paths or descriptions. Try fewer.
    </EmptyState>
  ) : (
    <EmptyState
      icon={Store}
      title="Nothing is listed yet"
      action={<ButtonLink href="/dashboard/apis">List an API of yours</ButtonLink>}
    >
      An API shows here once its seller turns on “Show in discovery” in its settings.
    </EmptyState>
  );
  return (
    <>
      <SearchField
        label="Search the catalogue"
        placeholder="Search names, paths and descriptions"
        value={q}
        onChange={setQ}
      />
      <Loaded query={query}>
        {({ rows }) =>
          rows.length === 0 ? (
            <Card flush>{empty}</Card>
          ) : (
            rows.map((api) => <CatalogEntry key={api.apiId} api={api} />)
          )
        }
      </Loaded>
      <Pager {...paging} />
    </>
  );
}
