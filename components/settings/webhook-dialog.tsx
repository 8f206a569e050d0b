import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm, type Binding } from "@/components/ui/use-form";
import type { WebhookView } from "@/lib/features/webhooks/views";
import { EVENT_TYPES, EVENTS, type EventType } from "@/lib/protocol/events";
import { SecretDialog } from "./secret-dialog";

const VERIFYING = `import { Webhook } from "standardwebhooks";
const event = new Webhook(secret).verify(rawBody, headers);`;

/** Edits `webhook`, or adds one. */
export function WebhookDialog({
  webhook,
  onClose,
}: {
  webhook?: WebhookView;
  onClose: () => void;
}): ReactNode {
  const [secret, setSecret] = useState<string>();
  const form = useForm<Pick<WebhookView, "url" | "events">, { secret?: string }>({
    initial: { url: webhook?.url ?? "", events: webhook?.events ?? EVENT_TYPES },
    check: ({ url, events }) => ({
      url: /^https?:\/\/./i.test(url.trim()) ? undefined : "Enter a URL that starts with https:// or http://",
      events: events.length > 0 ? undefined : "Choose at least one event",
    }),
    send({ url, events }) {
      const body = { url: url.trim(), events };
      return webhook
        ? request("PATCH", `/v1/webhooks/${webhook.id}`, body)
        : request("POST", "/v1/webhooks", body);
    },
    onSuccess: (saved) => (saved.secret ? setSecret(saved.secret) : onClose()),
  });

  if (secret) {
    return (
      <SecretDialog
        title="Copy the signing secret"
        description="Your server needs it to tell that an event came from Meterlock."
        onClose={onClose}
      >
        <CodeLine label="Signing secret" text={secret} />
        <CodeLine label="Checking an event in Node" text={VERIFYING} />
      </SecretDialog>
    );
  }
  return (
    <Dialog
      title={webhook ? "Edit the webhook" : "Add a webhook"}
      description={
        webhook ? "Its signing secret stays the same." : "Each event is posted to this URL as JSON."
      }
      onClose={onClose}
    >
      <Form
        form={form}
        submitLabel={webhook ? "Save" : "Add webhook"}
        actions={<Button onClick={onClose}>Cancel</Button>}
      >
        <TextField code label="URL" placeholder="https://example.com/meterlock" {...form.field("url")} />
        <EventChoices {...form.field("events")} />
      </Form>
    </Dialog>
  );
}

function EventChoices({ value, onChange, error }: Binding<EventType[]>): ReactNode {
  function choose(type: EventType, chosen: boolean): void {
    onChange(EVENT_TYPES.filter((other) => (other === type ? chosen : value.includes(other))));
  }

  return (
    <fieldset className="flex flex-col gap-2.5">
      <legend className="mb-2 text-[13px] font-medium">Events</legend>
      {EVENT_TYPES.map((type) => (
        <label key={type} className="grid cursor-pointer grid-cols-[auto_1fr] items-center gap-x-2.5 text-xs">
          <input
            type="checkbox"
            checked={value.includes(type)}
            onChange={({ target }) => choose(type, target.checked)}
            className="size-4 accent-accent"
          />
          <code className="font-medium">{type}</code>
          <span className="col-start-2 text-muted">{EVENTS[type]}</span>
        </label>
      ))}
      {error && (
        <p role="alert" className="text-xs text-danger">
          {error}
        </p>
      )}
    </fieldset>
  );
}
