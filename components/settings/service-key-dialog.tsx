import { useState, type ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { SecretDialog } from "./secret-dialog";

export function ServiceKeyDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { origin } = useInstance();
  const [secret, setSecret] = useState<string>();
  const form = useForm<{ label: string }, { key: string }>({
    initial: { label: "" },
    check: ({ label }) => ({ label: label.trim() ? undefined : "Enter a name" }),
    send: ({ label }) => request("POST", "/v1/service-keys", { label: label.trim() }),
    onSuccess: ({ key }) => setSecret(key),
  });

  if (secret) {
    return (
      <SecretDialog
        title="Copy your service key"
        description="Whoever has it can manage your account, and withdraw from your keys."
        onClose={onClose}
      >
        <CodeLine label="Secret key" text={secret} />
        <CodeLine
          label="A request with it"
          text={curlLine({ url: `${origin}/v1/overview?range=7d`, headers: { "X-Service-Key": secret } })}
        />
      </SecretDialog>
    );
  }
  return (
    <Dialog
      title="Create a service key"
      description="Name it after the server that will hold it."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Create service key" actions={<Button onClick={onClose}>Cancel</Button>}>
        <TextField label="Name" placeholder="Billing server" {...form.field("label")} />
      </Form>
    </Dialog>
  );
}
