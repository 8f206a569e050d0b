"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { LIVE_MS, resourceQuery, useResource } from "@/components/api/use-resource";
import { Loaded } from "@/components/ui/loaded";
import { dollars } from "@/components/ui/money";
import { PageHeader } from "@/components/ui/page-header";
import { SelectField } from "@/components/ui/select-field";
import { Stat, Stats } from "@/components/ui/stat";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { ActivityView, FiguresView, OverviewView } from "@/lib/features/activity/views";
import { Charts } from "./charts";
import { NearLimit } from "./near-limit";
import { NextSteps } from "./next-steps";
import { RecentActivity } from "./recent-activity";

const RANGES = [
  { value: "24h", label: "Last 24 hours" },
  { value: "7d", label: "Last 7 days" },
  { value: "30d", label: "Last 30 days" },
  { value: "90d", label: "Last 90 days" },
] as const;

export function OverviewPage(): ReactNode {
  const [range, setRange] = useUrlChoice<OverviewView["range"]>("range", [RANGES[2], ...RANGES]);
  const overview = useQuery({
    ...resourceQuery<OverviewView>(`/v1/overview?range=${range}`),
    placeholderData: keepPreviousData,
    refetchInterval: LIVE_MS,
  });
  const recent = useResource<{ activity: ActivityView[] }>("/v1/activity?limit=6", { live: true });
  return (
    <>
      <PageHeader
        title="Overview"
        description="What your APIs earn, and what your keys and agents spend."
        actions={
          <SelectField hideLabel label="Time range" options={RANGES} value={range} onChange={setRange} />
        }
      />
      <Loaded query={overview}>
        {(figures) => (
          <Loaded query={recent}>
            {({ activity }) => (
              <>
                <Totals {...figures.totals} />
                {/* A newcomer's first screen is the next step, not two empty charts. */}
                {(activity.length > 0 || figures.totals.calls > 0) && <Charts overview={figures} />}
                <NearLimit />
                <NextSteps />
                <RecentActivity activity={activity} />
              </>
            )}
          </Loaded>
        )}
      </Loaded>
    </>
  );
}

function Totals({ earnedUsd, spentUsd, calls, failures }: FiguresView): ReactNode {
  const share = (failures / calls).toLocaleString("en-US", { style: "percent", maximumSignificantDigits: 3 });
  return (
    <Stats>
      <Stat label="Earned" value={dollars(earnedUsd)} note="Settled on chain" />
      <Stat label="Spent" value={dollars(spentUsd)} note="By keys and agents" />
      <Stat label="Calls" value={calls} note="Served and made" />
      <Stat
        label="Failures"
        value={failures}
        note={failures > 0 ? `${share} of calls` : "Answers of 400 or more"}
      />
    </Stats>
  );
}
