import { useState, type ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { meteredUrl } from "@/components/api/paid-call";
import { request } from "@/components/api/request";
import { BudgetFields, budgetBody, checkBudget, type Budget } from "@/components/limits/budget-fields";
import { Button, ButtonLink } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { freshSecrets } from "./fresh-secrets";
import { useExampleCall } from "./use-example-call";

type CreatedKey = MeteredKeyView & { apiKey: string };

export function CreateKeyDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { origin } = useInstance();
  const { method, url } = useExampleCall() ?? { method: "GET", url: "PAID_URL" };
  const [created, setCreated] = useState<CreatedKey>();
  const form = useForm<Budget & { label: string }, CreatedKey>({
    initial: { label: "", maxPerTransactionUsd: "", maxPerPeriodUsd: "", periodType: "daily" },
    check: (values) => ({ label: values.label.trim() ? undefined : "Enter a name", ...checkBudget(values) }),
    send: (values) =>
      request("POST", "/metered/register", { label: values.label.trim(), ...budgetBody(values) }),
    onSuccess(key) {
      freshSecrets.set(key.id, key.apiKey);
      setCreated(key);
    },
  });

  if (created) {
    return (
      <Dialog
        key="secret"
        title="Copy your key"
        description="Its wallet is empty, so fund it before the first call."
        onClose={onClose}
      >
        <Notice tone="warning">
          This is the only time the secret is shown. Whoever has it can spend from this key.
        </Notice>
        <CodeLine label="Secret key" text={created.apiKey} />
        <CodeLine
          label="A paid call with it"
          text={curlLine({ method, url: meteredUrl(origin, url), apiKey: created.apiKey })}
        />
        <ButtonLink replace href={`/dashboard/keys/${created.id}`} variant="primary" className="self-end">
          Fund this key
        </ButtonLink>
      </Dialog>
    );
  }
  return (
    <Dialog
      title="Create a key"
      description="It gets a new wallet, which this server holds for you."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Create key" actions={<Button onClick={onClose}>Cancel</Button>}>
        <TextField label="Name" placeholder="Research agent" {...form.field("label")} />
        <BudgetFields form={form} />
      </Form>
    </Dialog>
  );
}
