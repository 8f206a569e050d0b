import type { ReactNode } from "react";
import { exactTime } from "@/components/ui/relative-time";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { FormState } from "@/components/ui/use-form";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { tryUntil, type SealDraft } from "./seal-draft";

const KINDS = [
  { value: "duration", label: "After a while" },
  { value: "date", label: "On a date" },
  { value: "block", label: "At a block" },
] as const;

type UntilFieldsProps = { form: FormState<SealDraft>; committee: CommitteeKeyView | undefined };

export function UntilFields({ form, committee }: UntilFieldsProps): ReactNode {
  const { keeper, until: kind } = form.values;
  const { until } = tryUntil(form.values);
  const opens = until instanceof Date ? `Opens ${exactTime(until.toISOString())}.` : "";
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return (
    <div className="grid grid-cols-1 items-start gap-4 sm:grid-cols-2">
      <SelectField
        label="Opens"
        options={KINDS.filter(({ value }) => keeper === "committee" || value !== "block")}
        {...form.field("until")}
      />
      {kind === "duration" && (
        <TextField
          label="Duration"
          hint={opens || "Such as 90s, 1h 30m or 2 weeks."}
          {...form.field("duration")}
        />
      )}
      {kind === "date" && (
        <TextField
          type="datetime-local"
          label={`Date and time (${timeZone})`}
          hint={opens}
          {...form.field("date")}
        />
      )}
      {kind === "block" && (
        <TextField
          code
          label="Block number"
          hint={
            committee &&
            `The chain is at block ${committee.height}, and adds one about every ${committee.blockTimeMs / 1000} s.`
          }
          {...form.field("block")}
        />
      )}
    </div>
  );
}
