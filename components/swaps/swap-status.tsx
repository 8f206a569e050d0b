import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { Tone } from "@/components/ui/tone";
import type { SwapStatus } from "@/lib/features/swaps/views";

export const STATUSES: Record<SwapStatus, { label: string; tone: Tone }> = {
  requested: { label: "Waiting", tone: "warning" },
  filled: { label: "Delivered", tone: "success" },
  repaid: { label: "Complete", tone: "success" },
  cancelling: { label: "Cancelling", tone: "warning" },
  refunded: { label: "Refunded", tone: "neutral" },
};

export function SwapStatusBadge({ status }: { status: SwapStatus }): ReactNode {
  return <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>;
}
