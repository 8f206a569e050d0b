import type { ReactNode } from "react";
import type { PaywallCall } from "@/components/pay/paywall-call";
import { Form } from "@/components/ui/form";
import { dollars } from "@/components/ui/money";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { ApiView, EndpointView } from "@/lib/features/paywall/views";
import { checkTry, paramsOf, takesBody, toCall, type TryDraft } from "./try-draft";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"].map((value) => ({ value, label: value }));

type TryFormProps = { api: ApiView; firstRoute: EndpointView; onSend: (call: PaywallCall) => void };

function nameOf({ method, path }: EndpointView): string {
  return `${method} ${path}`;
}

export function TryForm({ api, firstRoute, onSend }: TryFormProps): ReactNode {
  const form = useForm<TryDraft, PaywallCall>({
    initial: {
      route: firstRoute,
      method: "GET",
      params: {},
      query: "",
      body: "",
      contentType: "application/json",
    },
    check: checkTry,
    send: async (draft) => toCall(api.url, draft),
    onSuccess: onSend,
  });
  const { route, params } = form.values;
  const options = api.endpoints.map((one) => ({
    value: nameOf(one),
    label: `${nameOf(one)} · ${one.usdPrice === 0 ? "free" : dollars(one.usdPrice)}`,
  }));

  return (
    <Form form={form} submitLabel="Send">
      <SelectField
        label="Endpoint"
        options={options}
        hint={route.description}
        value={nameOf(route)}
        onChange={(name) =>
          form.change({ route: api.endpoints.find((one) => nameOf(one) === name) ?? route })
        }
      />
      {route.method === "ANY" && <SelectField label="Method" options={METHODS} {...form.field("method")} />}
      {paramsOf(route).map((name) => (
        <TextField
          code
          key={name}
          label={name === "*" ? "Rest of the path" : name}
          value={params[name] ?? ""}
          error={form.errors[name]}
          onChange={(value) => form.change({ params: { ...params, [name]: value } })}
        />
      ))}
      <TextField code label="Query" placeholder="units=metric&days=3" {...form.field("query")} />
      {takesBody(form.values) && (
        <>
          <TextField code label="Content type" {...form.field("contentType")} />
          <TextField code rows={5} label="Body" {...form.field("body")} />
        </>
      )}
    </Form>
  );
}
