import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { ApiView } from "@/lib/features/paywall/views";
import { checkHeaders, headerDraft, headersBody, HeadersEditor } from "./headers-editor";
import { apiPath } from "./use-apis";

export function SecretHeaders({ api }: { api: ApiView }): ReactNode {
  const [editing, setEditing] = useState(false);
  const hasHeaders = api.headerNames.length > 0;
  return (
    <Card
      title="Secret headers"
      description="Added on the way to your origin. Their values are never shown again."
      actions={
        <Button onClick={() => setEditing(true)}>{hasHeaders ? "Replace headers" : "Add headers"}</Button>
      }
    >
      {hasHeaders ? (
        <Facts facts={Object.fromEntries(api.headerNames.map((name) => [name, "Hidden"]))} />
      ) : (
        <Notice>
          There are none. Unless your origin checks for one, anyone who finds its URL can call it for free.
        </Notice>
      )}
      {editing && <HeadersDialog api={api} onClose={() => setEditing(false)} />}
    </Card>
  );
}

function HeadersDialog({ api, onClose }: { api: ApiView; onClose: () => void }): ReactNode {
  const form = useForm({
    initial: {
      headers: (api.headerNames.length > 0 ? api.headerNames : [""]).map((name) => headerDraft(name)),
    },
    check: ({ headers }) => checkHeaders(headers),
    send: ({ headers }) =>
      request("PATCH", apiPath(api.apiId), { headers: headers.length > 0 ? headersBody(headers) : null }),
    onSuccess() {
      toast("Headers saved");
      onClose();
    },
  });
  return (
    <Dialog
      title="Secret headers"
      description="Saving replaces all of them, so enter each value in full."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Save headers" actions={<Button onClick={onClose}>Cancel</Button>}>
        <HeadersEditor {...form.field("headers")} errors={form.errors} />
      </Form>
    </Dialog>
  );
}
