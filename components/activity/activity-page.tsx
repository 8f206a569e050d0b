"use client";

import { Activity, SearchX } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { ExportButton } from "@/components/ui/export-button";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { EmptyState } from "@/components/ui/states";
import type { ActivityView } from "@/lib/features/activity/views";
import { ActivityTable } from "./activity-table";
import { FilterBar } from "./filter-bar";
import { LinkedTimeline } from "./timeline-dialog";
import { activityPath, changeFilters, NO_FILTERS, useFilters } from "./use-filters";

export function ActivityPage(): ReactNode {
  const filters = useFilters();
  const filtered = Object.values(filters).some(Boolean);
  const path = activityPath(filters);
  const { query, paging } = useCursorPages<ActivityView>({ path, field: "activity" });
  // A new key also drops what is half typed in the filters.
  const [clearings, setClearings] = useState(0);

  function clear(): void {
    changeFilters(NO_FILTERS);
    setClearings(clearings + 1);
  }

  const empty = filtered ? (
    <EmptyState icon={SearchX} title="Nothing matches these filters">
      Change or clear them to see more.
    </EmptyState>
  ) : (
    <EmptyState
      icon={Activity}
      title="No activity yet"
      action={<ButtonLink href="/dashboard/keys">Make a paid call</ButtonLink>}
    >
      Every payment you receive or make shows here, with each of its steps.
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="Activity"
        description="Payments to you, calls by your keys and agents, and withdrawals."
        actions={
          <>
            {filtered && (
              <Button variant="ghost" onClick={clear}>
                Clear filters
              </Button>
            )}
            <ExportButton path={path} filename="activity.csv" />
          </>
        }
      />
      <FilterBar key={clearings} filters={filters} />
      <Card flush>
        <Loaded query={query} inset>
          {({ rows }) => (rows.length === 0 ? empty : <ActivityTable label="Activity" rows={rows} />)}
        </Loaded>
        <Pager {...paging} />
      </Card>
      <LinkedTimeline />
    </>
  );
}
