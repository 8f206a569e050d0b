import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { dollars } from "@/components/ui/money";
import { findAsset, tokenAmount, worth } from "@/components/wallet/assets";
import type { PaymentView } from "@/lib/features/facilitator/views";

/** What a payment comes to. One that is charged by use has only its `most` until the origin has reported. */
export function usePaymentAmount(payment: PaymentView): { amount: string; most?: string } {
  const { allNetworks } = useInstance();
  const { amountUsd, maxAmount, status, reason } = payment;
  if (maxAmount === undefined) return { amount: dollars(amountUsd) };
  const asset = findAsset(allNetworks, payment.network, payment.asset);
  const most = asset ? worth(maxAmount, asset) : tokenAmount(maxAmount, undefined);
  const unreported = status === "claimed" || (status === "released" && reason !== "nothing_used");
  return { amount: unreported ? `up to ${most}` : dollars(amountUsd), most: unreported ? undefined : most };
}

export function PaymentAmount({ payment }: { payment: PaymentView }): ReactNode {
  const { amount, most } = usePaymentAmount(payment);
  return (
    <span className="tabular-nums">
      {amount} {most && <span className="block text-xs text-muted">of up to {most}</span>}
    </span>
  );
}
