import { clsx } from "clsx";
import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";
import { CONTROL_CLASS, Field, type FieldProps } from "./field";

export type Option<Value extends string = string> = { value: Value; label: string };

type SelectFieldProps<Value extends string> = FieldProps & {
  value: Value;
  onChange: (value: Value) => void;
  options: readonly Option<Value>[];
};

/** A native select: phones draw their own picker for it. */
export function SelectField<Value extends string>({
  value,
  onChange,
  options,
  ...field
}: SelectFieldProps<Value>): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <div className="relative">
          <select
            {...control}
            value={value}
            onChange={(event) => onChange(event.target.value as Value)}
            className={clsx(CONTROL_CLASS, "h-9 appearance-none truncate pr-8")}
          >
            {options.map((option) => (
              <option key={option.value} value={option.value}>
                {option.label}
              </option>
            ))}
          </select>
          <ChevronDown className="pointer-events-none absolute top-2.5 right-2.5 size-4 text-muted" />
        </div>
      )}
    </Field>
  );
}
