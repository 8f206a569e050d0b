"use client";

import { useMutation } from "@tanstack/react-query";
import { FlaskConical } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { fetchDemo } from "@/components/api/demo";
import { useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { useSession } from "@/components/api/use-session";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { PageHeader } from "@/components/ui/page-header";
import { toast, toastError } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { ApiView, ImportView } from "@/lib/features/paywall/views";
import { checkEndpoints, endpointDraft, endpointsBody, type EndpointDraft } from "./endpoint-draft";
import { EndpointsEditor } from "./endpoints-editor";
import { checkHeaders, headersBody, HeadersEditor, type HeaderDraft } from "./headers-editor";
import { ImportButton } from "./import-button";
import { checkListing, listingBody, ListingFields, type Listing } from "./listing-fields";

type NewApi = Listing & { endpoints: EndpointDraft[]; headers: HeaderDraft[] };

function createApi(api: NewApi): Promise<ApiView> {
  return request("POST", "/v1/apis", {
    ...listingBody(api),
    endpoints: endpointsBody(api.endpoints),
    headers: api.headers.length > 0 ? headersBody(api.headers) : undefined,
  });
}

async function demoListing(): Promise<Partial<NewApi>> {
  return {
    name: "Weather",
    baseUrl: (await fetchDemo()).originUrl,
    endpoints: [
      endpointDraft({ method: "GET", path: "/weather", usdPrice: 0.01, description: "Today’s weather" }),
      endpointDraft({ method: "POST", path: "/echo", usdPrice: 0.0005, description: "Repeats the body" }),
    ],
  };
}

export function NewApiPage(): ReactNode {
  const router = useRouter();
  const { local, networks } = useInstance();
  const { address } = useSession();
  const form = useForm<NewApi, ApiView>({
    initial: {
      name: "",
      baseUrl: "",
      merchantWallet: address,
      merchantWallets: {},
      network: networks[0].id,
      token: networks[0].tokens[0]?.symbol ?? "",
      endpoints: [endpointDraft()],
      headers: [],
    },
    check: (api) => ({
      ...checkListing(api),
      ...checkEndpoints(api.endpoints),
      ...checkHeaders(api.headers),
    }),
    send: createApi,
    onSuccess(api) {
      toast("Your API is live");
      router.push(`/dashboard/apis/${api.apiId}`);
    },
  });
  const fill = useMutation({ mutationFn: demoListing, onSuccess: form.change, onError: toastError });

  function takeImport(endpoints: EndpointDraft[], file: ImportView): void {
    const { name, baseUrl } = form.values;
    form.change({ endpoints, name: name || (file.name ?? ""), baseUrl: baseUrl || (file.baseUrl ?? "") });
  }

  const actions = (
    <>
      <ImportButton routes={form.values.endpoints} onImport={takeImport} />
      {local && (
        <Button icon={FlaskConical} busy={fill.isPending} onClick={() => fill.mutate()}>
          Fill in the demo API
        </Button>
      )}
    </>
  );
  return (
    <>
      <PageHeader
        title="List an API"
        description="Your code stays as it is. Meterlock stands in front and charges."
        back={{ href: "/dashboard/apis", label: "APIs" }}
        actions={actions}
      />
      <Form
        form={form}
        submitLabel="List API"
        actions={<ButtonLink href="/dashboard/apis">Cancel</ButtonLink>}
      >
        <Card title="Listing">
          <ListingFields field={form.field} wallets={form.field("merchantWallets")} errors={form.errors} />
        </Card>
        <Card title="Routes and prices" description="A route that is not listed never reaches your origin.">
          <EndpointsEditor {...form.field("endpoints")} errors={form.errors} />
        </Card>
        <Card
          title="Secret headers"
          description="Added on the way to your origin, so that it can refuse everyone else. They are stored encrypted and never shown again."
        >
          <HeadersEditor {...form.field("headers")} errors={form.errors} />
        </Card>
      </Form>
    </>
  );
}
