import { useMutation } from "@tanstack/react-query";
import { FileUp } from "lucide-react";
import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Field } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import type { ImportView } from "@/lib/features/paywall/views";
import type { EndpointDraft } from "./endpoint-draft";
import { ImportChoices } from "./import-choices";
import { mergeRoutes } from "./import-draft";

type ImportProps = {
  routes: EndpointDraft[];
  /** Takes the editor's routes with the imported ones merged in. */
  onImport: (routes: EndpointDraft[], file: ImportView) => void;
};

/** It holds a form, so it must be drawn outside the editor's. */
export function ImportButton(props: ImportProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button icon={FileUp} onClick={() => setOpen(true)}>
        Import OpenAPI
      </Button>
      {open && <ImportDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function ImportDialog({ routes, onImport, onClose }: ImportProps & { onClose: () => void }): ReactNode {
  const reading = useMutation({
    mutationFn: (file: File) => request<ImportView>("POST", "/v1/apis/import", file),
  });
  const file = reading.data;
  return (
    <Dialog
      title="Import from OpenAPI"
      description="The routes go into the editor. Nothing is saved until you save it."
      onClose={onClose}
    >
      <Field label="OpenAPI file" hint="OpenAPI 3 or Swagger 2, in JSON or YAML, up to 4 MiB.">
        {(control) => (
          <input
            {...control}
            type="file"
            accept=".json,.yaml,.yml"
            // Otherwise choosing the same file again, once it is mended, would not count as a change.
            onClick={({ currentTarget }) => (currentTarget.value = "")}
            onChange={({ target: { files } }) => files?.[0] && reading.mutate(files[0])}
            className="w-full rounded-lg text-[13px] text-muted file:mr-3 file:h-9 file:cursor-pointer file:rounded-lg file:border file:border-edge file:px-3.5 file:font-medium file:text-ink"
          />
        )}
      </Field>
      {reading.isPending && <SkeletonRows />}
      {reading.error && <Notice tone="danger">{reading.error.message}</Notice>}
      {file && (
        <ImportChoices
          key={reading.submittedAt}
          file={file}
          routes={routes}
          onChoose={(imported) => {
            onImport(mergeRoutes(routes, imported), file);
            onClose();
          }}
        />
      )}
    </Dialog>
  );
}
