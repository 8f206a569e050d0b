import type { ReactNode } from "react";
import { Field, type FieldProps } from "@/components/ui/field";

export function FileField({
  onChange,
  ...field
}: FieldProps & { onChange: (file: File | null) => void }): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <input
          {...control}
          type="file"
          onChange={(event) => onChange(event.target.files?.[0] ?? null)}
          className="w-full min-w-0 rounded-lg border border-dashed border-edge p-3 text-[13px] text-muted file:mr-3 file:h-8 file:rounded-lg file:border file:border-edge file:bg-surface file:px-3 file:font-medium file:text-ink aria-invalid:border-danger"
        />
      )}
    </Field>
  );
}
