import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { Tone } from "@/components/ui/tone";
import type { ActivityKind, ActivityStatus } from "@/lib/features/activity/views";

/** `label` names the kind in a filter, and `noun` one entry of it, whatever its outcome. */
export const KINDS: Record<ActivityKind, { label: string; noun: string }> = {
  earned: { label: "Earned", noun: "Sale" },
  spent: { label: "Spent", noun: "Call" },
  withdrawal: { label: "Withdrawn", noun: "Withdrawal" },
};

export const STATUSES: Record<ActivityStatus, { label: string; tone: Tone }> = {
  settled: { label: "Settled", tone: "success" },
  pending: { label: "Pending", tone: "warning" },
  failed: { label: "Failed", tone: "danger" },
  refused: { label: "Refused", tone: "danger" },
  not_charged: { label: "Not charged", tone: "neutral" },
  free: { label: "Free", tone: "neutral" },
};

export function ActivityStatusBadge({ status }: { status: ActivityStatus }): ReactNode {
  return <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>;
}
