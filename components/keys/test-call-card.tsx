import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { makePaidCall, meteredUrl, type PaidCall } from "@/components/api/paid-call";
import { Address } from "@/components/ui/address";
import { HttpStatusBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-line";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { freshSecrets } from "./fresh-secrets";
import { useExampleCall } from "./use-example-call";
import { keySecretError } from "./use-keys";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"].map((value) => ({ value, label: value }));

/** `method` and `url` follow the example until they are typed over. */
type Draft = { method?: string; url?: string; body: string; secret: string };

export function TestCallCard({ meteredKey: { id, hint } }: { meteredKey: MeteredKeyView }): ReactNode {
  const { origin } = useInstance();
  const example = useExampleCall();
  const [result, setResult] = useState<PaidCall>();

  function target(draft: Draft): { method: string; url: string } {
    return { method: draft.method ?? example?.method ?? "GET", url: draft.url ?? example?.url ?? "" };
  }

  function call(draft: Draft): Promise<PaidCall> {
    const { method, url } = target(draft);
    setResult(undefined);
    return makePaidCall({
      method,
      url: meteredUrl(origin, url.trim()),
      apiKey: draft.secret.trim(),
      body: method === "GET" ? undefined : draft.body,
    });
  }

  const form = useForm<Draft, PaidCall>({
    initial: { body: "", secret: freshSecrets.get(id) ?? "" },
    check: (draft) => ({
      url: /^https?:\/\/./i.test(target(draft).url.trim())
        ? undefined
        : "Enter a URL that starts with https:// or http://",
      secret: keySecretError(draft.secret, hint),
    }),
    send: call,
    onSuccess: setResult,
  });
  const { method, url } = target(form.values);
  return (
    <Card
      title="Test call"
      description="A real call, paid from this key at the API’s price, within the key’s limits."
    >
      <Form form={form} submitLabel="Pay and call">
        <div className="grid gap-4 sm:grid-cols-[7rem_1fr]">
          <SelectField
            label="Method"
            options={METHODS}
            value={method}
            onChange={(value) => form.change({ method: value })}
          />
          <TextField
            code
            label="Paid URL"
            placeholder="https://api.example.com/weather"
            {...form.field("url")}
            value={url}
          />
        </div>
        {method !== "GET" && <TextField code rows={3} label="JSON body" {...form.field("body")} />}
        {!freshSecrets.has(id) && (
          <TextField
            code
            type="password"
            label="Secret key"
            placeholder={hint}
            hint="Only its hash is stored, so paste it here. It is not saved."
            {...form.field("secret")}
          />
        )}
      </Form>
      <div role="status" className="empty:sr-only">
        {result && <Answer {...result} />}
      </div>
    </Card>
  );
}

function Answer({ status, transaction, body }: PaidCall): ReactNode {
  return (
    <div className="flex flex-col gap-2 border-t pt-4 text-[13px]">
      <p className="flex flex-wrap items-center gap-2">
        <HttpStatusBadge status={status} />
        {transaction ? "Paid in transaction" : "Answered with no payment receipt"}
        {transaction && <Address value={transaction} what="transaction hash" />}
      </p>
      {body && <CodeBlock label="The API’s answer" text={body} />}
    </div>
  );
}
