import { Activity } from "lucide-react";
import type { ReactNode } from "react";
import { ActivityTable } from "@/components/activity/activity-table";
import { LinkedTimeline } from "@/components/activity/timeline-dialog";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import type { ActivityView } from "@/lib/features/activity/views";

export function RecentActivity({ activity }: { activity: ActivityView[] }): ReactNode {
  const all = (
    <ButtonLink size="sm" href="/dashboard/activity">
      All activity
    </ButtonLink>
  );
  return (
    <Card flush title="Recent activity" actions={activity.length > 0 && all}>
      {activity.length > 0 ? (
        <ActivityTable label="Recent activity" rows={activity} />
      ) : (
        <EmptyState icon={Activity} title="Nothing yet">
          Make or receive a paid call. It shows here, with charts of your money over time.
        </EmptyState>
      )}
      <LinkedTimeline />
    </Card>
  );
}
