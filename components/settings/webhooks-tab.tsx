import { Plus, Webhook } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import type { WebhookView } from "@/lib/features/webhooks/views";
import { DeliveriesCard } from "./deliveries-card";
import { WebhookDialog } from "./webhook-dialog";
import { WebhookItem } from "./webhook-item";

export function WebhooksTab(): ReactNode {
  const query = useResource<{ webhooks: WebhookView[] }>("/v1/webhooks?limit=100");
  const [adding, setAdding] = useState(false);
  const [shownId, show] = useUrlState("webhook");
  const shown = query.data?.webhooks.find(({ id }) => id === shownId) ?? query.data?.webhooks[0];
  const empty = (
    <EmptyState icon={Webhook} title="No webhooks">
      Add one to hear of payments, limits and low balances as they happen.
    </EmptyState>
  );
  return (
    <>
      <Card
        flush
        title="Webhooks"
        description="Signed as Standard Webhooks, and retried until your server answers 2xx."
        actions={
          <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add a webhook
          </Button>
        }
      >
        <Loaded query={query} inset>
          {({ webhooks }) =>
            webhooks.length === 0 ? (
              empty
            ) : (
              <ul aria-label="Webhooks" className="divide-y">
                {webhooks.map((webhook) => (
                  <WebhookItem key={webhook.id} webhook={webhook} onTested={() => show(webhook.id)} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
      {shown && <DeliveriesCard webhook={shown} all={query.data?.webhooks ?? []} onChoose={show} />}
      {adding && <WebhookDialog onClose={() => setAdding(false)} />}
    </>
  );
}
