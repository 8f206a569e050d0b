import { useMutation } from "@tanstack/react-query";
import { RotateCw } from "lucide-react";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import type { DeliveryView, WebhookView } from "@/lib/features/webhooks/views";

export function DeliveryBadge({ status, lastError }: DeliveryView): ReactNode {
  if (status === "pending") return <Badge tone="warning">{lastError ? "Retrying" : "Sending"}</Badge>;
  return status === "delivered" ? (
    <Badge tone="success">Delivered</Badge>
  ) : (
    <Badge tone="danger">Failed</Badge>
  );
}

export function lastAnswer({ lastError, lastStatus }: DeliveryView): ReactNode {
  return lastError ?? lastStatus;
}

type DeliveryDialogProps = { webhook: WebhookView; delivery: DeliveryView; onClose: () => void };

export function DeliveryDialog({ webhook, delivery, onClose }: DeliveryDialogProps): ReactNode {
  const { id, type, attempts, lastAttemptAt, payload } = delivery;
  const retry = useMutation({
    mutationFn: () => request("POST", `/v1/webhooks/${webhook.id}/deliveries/${id}/retry`),
  });
  return (
    <Dialog title={`Delivery of ${type}`} description={webhook.url} onClose={onClose}>
      <Facts
        facts={{
          Status: <DeliveryBadge {...delivery} />,
          Attempts: attempts,
          "Last attempt": lastAttemptAt && <RelativeTime at={lastAttemptAt} />,
          "Last answer": lastAnswer(delivery),
          Id: <code className="text-xs">{id}</code>,
        }}
      />
      <CodeLine label="Payload" text={JSON.stringify(JSON.parse(payload), null, 2)} />
      {retry.error && <Notice tone="danger">{retry.error.message}</Notice>}
      {webhook.enabled ? (
        <Button icon={RotateCw} className="self-end" busy={retry.isPending} onClick={() => retry.mutate()}>
          Send again
        </Button>
      ) : (
        <Notice>Turn the webhook on to send this again.</Notice>
      )}
    </Dialog>
  );
}
