import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { FormState } from "@/components/ui/use-form";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { FileField } from "./file-field";
import type { SealDraft } from "./seal-draft";
import { UntilFields } from "./until-fields";

const CONTENTS = [
  { value: "text", label: "A message" },
  { value: "file", label: "A file" },
] as const;

const KEEPERS = [
  { value: "committee", label: "This instance’s committee" },
  { value: "drand", label: "drand’s quicknet" },
] as const;

type SealFormProps = {
  form: FormState<SealDraft>;
  committee: UseQueryResult<CommitteeKeyView>;
  percent: number;
};

export function SealForm({ form, committee, percent }: SealFormProps): ReactNode {
  const { networks } = useInstance();
  const { content, keeper, until } = form.values;
  return (
    <Card title="Seal something" description="It is encrypted in this browser, and is never sent anywhere.">
      <Form form={form} submitLabel="Seal">
        <SelectField
          label="What to seal"
          options={CONTENTS}
          value={content}
          onChange={(chosen) => form.change({ content: chosen, file: null })}
        />
        {content === "text" ? (
          // `code` turns off the spell checker, which in some browsers sends the text to a server.
          <TextField code rows={5} label="Message" {...form.field("text")} />
        ) : (
          <FileField label="File" error={form.errors.file} onChange={(file) => form.change({ file })} />
        )}
        <div className="grid grid-cols-1 items-start gap-4 sm:grid-cols-2">
          <SelectField
            label="Key held by"
            options={KEEPERS}
            value={keeper}
            // drand has rounds of time, and no blocks.
            onChange={(chosen) =>
              form.change({ keeper: chosen, until: until === "block" ? "duration" : until })
            }
          />
          {keeper === "committee" && (
            <SelectField
              label="Network"
              options={networks.map(({ id, label }) => ({ value: id, label }))}
              {...form.field("network")}
            />
          )}
        </div>
        {keeper === "committee" && committee.error && (
          <Notice tone="warning">{committee.error.message} You can still seal with drand.</Notice>
        )}
        <UntilFields form={form} committee={committee.data} />
        {form.busy && (
          <label className="flex items-center gap-3 text-xs text-muted tabular-nums">
            Sealing, {percent}%
            <progress max={100} value={percent} className="h-2 min-w-0 grow accent-accent" />
          </label>
        )}
      </Form>
    </Card>
  );
}
