import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { toast, toastError } from "@/components/ui/toast";
import type { WebhookView } from "@/lib/features/webhooks/views";
import { EVENT_TYPES } from "@/lib/protocol/events";
import { Item } from "./item";
import { WebhookDialog } from "./webhook-dialog";

export function WebhookItem({
  webhook,
  onTested,
}: {
  webhook: WebhookView;
  onTested: () => void;
}): ReactNode {
  const { id, url, events, enabled } = webhook;
  const path = `/v1/webhooks/${id}`;
  const [dialog, setDialog] = useState<"edit" | "delete">();
  const close = (): void => setDialog(undefined);
  const toggle = useMutation({
    mutationFn: () => request("PATCH", path, { enabled: !enabled }),
    onError: toastError,
  });
  const test = useMutation({
    mutationFn: () => request("POST", `${path}/test`),
    onSuccess() {
      toast("A test event is on its way.");
      onTested();
    },
    onError: toastError,
  });
  const actions = (
    <>
      {enabled && (
        <Button size="sm" busy={test.isPending} onClick={() => test.mutate()}>
          Send a test
        </Button>
      )}
      <Button size="sm" onClick={() => setDialog("edit")}>
        Edit
      </Button>
      <Button size="sm" busy={toggle.isPending} onClick={() => toggle.mutate()}>
        {enabled ? "Turn off" : "Turn on"}
      </Button>
      <Button size="sm" className="text-danger" onClick={() => setDialog("delete")}>
        Delete
      </Button>
    </>
  );
  return (
    <>
      <Item
        title={url}
        badge={enabled ? <Badge tone="success">On</Badge> : <Badge>Off</Badge>}
        actions={actions}
      >
        {events.length === EVENT_TYPES.length ? "All events" : events.join(", ")}
      </Item>
      {dialog === "edit" && <WebhookDialog webhook={webhook} onClose={close} />}
      {dialog === "delete" && (
        <ConfirmDialog
          title={`Delete the webhook to ${url}?`}
          description="Its secret, its delivery log and what is waiting to be sent go with it. This cannot be undone."
          confirmLabel="Delete webhook"
          onConfirm={() => request("DELETE", path)}
          onClose={close}
        />
      )}
    </>
  );
}
