import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { ApiView } from "@/lib/features/paywall/views";
import { checkEndpoints, endpointDraft, endpointsBody } from "./endpoint-draft";
import { EndpointsEditor } from "./endpoints-editor";
import { ImportButton } from "./import-button";
import { apiPath } from "./use-apis";

export function PricingTab({ api }: { api: ApiView }): ReactNode {
  const form = useForm({
    initial: { endpoints: api.endpoints.map((route) => endpointDraft(route)) },
    check: ({ endpoints }) => checkEndpoints(endpoints),
    send: ({ endpoints }) =>
      request("PUT", `${apiPath(api.apiId)}/pricing`, { endpoints: endpointsBody(endpoints) }),
    onSuccess: () => toast("Prices saved"),
  });
  return (
    <Card
      title="Routes and prices"
      description="The most specific route wins. Changes apply to the next request."
      actions={
        <ImportButton routes={form.values.endpoints} onImport={(endpoints) => form.change({ endpoints })} />
      }
    >
      <Form form={form} submitLabel="Save prices">
        <EndpointsEditor {...form.field("endpoints")} errors={form.errors} />
      </Form>
    </Card>
  );
}
