import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { Tone } from "@/components/ui/tone";
import type { PaymentStatus } from "@/lib/features/facilitator/views";

export const PAYMENT_STATUSES: Record<PaymentStatus, { label: string; tone: Tone }> = {
  settled: { label: "Settled", tone: "success" },
  settling: { label: "Settling", tone: "warning" },
  claimed: { label: "Verified", tone: "warning" },
  released: { label: "Not charged", tone: "neutral" },
  failed: { label: "Failed", tone: "danger" },
};

export function PaymentStatusBadge({ status }: { status: PaymentStatus }): ReactNode {
  const { label, tone } = PAYMENT_STATUSES[status];
  return <Badge tone={tone}>{label}</Badge>;
}
