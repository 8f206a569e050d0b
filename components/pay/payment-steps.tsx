import type { ReactNode } from "react";
import { Timeline, type Step } from "@/components/ui/timeline";
import { isOnEvm } from "@/components/wallet/assets";
import { mayNeedGas, paysOverPermit2, type Quote } from "./quote";

const ORDER = ["switching", "signing", "presenting"] as const;

type PaymentStepsProps = { quote: Quote; step: (typeof ORDER)[number]; wait?: string };

function howToSign(quote: Quote): string {
  if (!isOnEvm(quote))
    return "Sign in your wallet within a minute. It allows this one transfer and no other.";
  if (!paysOverPermit2(quote)) return "Sign in your wallet. It allows this one transfer and no other.";
  const approval = mayNeedGas(quote) ? "an approval, which takes gas," : "a permit";
  return `Your wallet may ask twice: for ${approval} that lets Permit2 move this amount, then for this one transfer.`;
}

export function PaymentSteps({ quote, step, wait }: PaymentStepsProps): ReactNode {
  const at = ORDER.indexOf(step);
  const steps = [
    { title: `Use ${quote.network.label}`, detail: "Approve the network in your wallet." },
    { title: "Sign the payment", detail: howToSign(quote) },
    {
      title: "Pay and fetch",
      detail: wait
        ? `${wait} Sending the same payment again, which cannot be charged twice.`
        : quote.delivery
          ? `Waiting for the API to answer and for the bridge to pay the seller on ${quote.delivery.network.label}.`
          : "Waiting for the API to answer and the network to confirm.",
    },
  ].map(({ title, detail }, index): Step => ({
    title,
    state: index < at ? "done" : index === at ? "active" : "waiting",
    detail: index === at && detail,
  }));
  return (
    <div aria-live="polite">
      {/* A Solana wallet signs for any network without switching. */}
      <Timeline label="Steps of the payment" steps={isOnEvm(quote) ? steps : steps.slice(1)} />
    </div>
  );
}
