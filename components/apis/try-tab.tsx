import { Route, SendHorizontal } from "lucide-react";
import type { ReactNode } from "react";
import { Checkout } from "@/components/pay/checkout";
import type { Quote } from "@/components/pay/quote";
import { usePurchase } from "@/components/pay/use-purchase";
import { HttpStatusBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-line";
import { EmptyState } from "@/components/ui/states";
import type { ApiView } from "@/lib/features/paywall/views";
import { TryForm } from "./try-form";

export function TryTab({ api }: { api: ApiView }): ReactNode {
  const purchase = usePurchase(api.apiId);
  const { state } = purchase;
  const [firstRoute] = api.endpoints;
  return (
    <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-2">
      <Card title="Request" description="A real call through the paywall, paid from your wallet.">
        {firstRoute ? (
          // A new call must not replace a payment that is still open.
          <fieldset disabled={purchase.committed} className="min-w-0">
            <TryForm api={api} firstRoute={firstRoute} onSend={purchase.ask} />
          </fieldset>
        ) : (
          <EmptyState icon={Route} title="No routes yet">
            Add one under Pricing, then call it here.
          </EmptyState>
        )}
      </Card>
      <Card title="Response">
        {state.step === "offered" && <OfferDetails quote={state.quote} />}
        {state.step === "idle" ? (
          <EmptyState icon={SendHorizontal} title="Nothing sent yet">
            Send a request to see the price that a buyer is asked, then pay it.
          </EmptyState>
        ) : (
          <Checkout showHeaders purchase={purchase} />
        )}
      </Card>
    </div>
  );
}

function OfferDetails({ quote: { call, offer } }: { quote: Quote }): ReactNode {
  return (
    <div className="flex flex-col gap-2 text-[13px]">
      <p className="wrap-anywhere">
        <HttpStatusBadge status={402} /> Payment required for{" "}
        <code className="text-xs">
          {call.method} {call.path.replace(/^\/relay\/[^/]*/, "")}
        </code>
      </p>
      <details>
        <summary className="mb-2 cursor-pointer rounded-xs font-medium">PAYMENT-REQUIRED, decoded</summary>
        <CodeBlock label="The offer" text={JSON.stringify(offer, null, 2)} />
      </details>
    </div>
  );
}
