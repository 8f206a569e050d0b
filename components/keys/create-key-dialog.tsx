import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { BudgetFields, budgetBody, checkBudget, type Budget } from "@/components/limits/budget-fields";
import { Button, ButtonLink } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { freshSecrets } from "./fresh-secrets";
import { NewSecret } from "./new-secret";
import { useExampleCall } from "./use-example-call";

type CreatedKey = MeteredKeyView & { apiKey: string };

export function CreateKeyDialog({ onClose }: { onClose: () => void }): ReactNode {
  const example = useExampleCall();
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
        <NewSecret apiKey={created.apiKey} example={example} />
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
