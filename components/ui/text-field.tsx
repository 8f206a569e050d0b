import { clsx } from "clsx";
import type { ChangeEvent, ReactNode } from "react";
import { CONTROL_CLASS, Field, type FieldProps } from "./field";

type TextFieldProps = FieldProps & {
  value: string;
  onChange: (value: string) => void;
  type?: "text" | "password" | "search" | "datetime-local";
  placeholder?: string;
  /** For addresses, URLs and other text that must not be corrected. */
  code?: boolean;
  /** Makes it a text area. */
  rows?: number;
};

export function TextField({
  value,
  onChange,
  type = "text",
  placeholder,
  code,
  rows,
  ...field
}: TextFieldProps): ReactNode {
  const shared = {
    value,
    placeholder,
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>): void =>
      onChange(event.target.value),
    autoComplete: type === "password" ? "new-password" : "off",
    autoCapitalize: code ? "none" : undefined,
    spellCheck: !code,
    className: clsx(CONTROL_CLASS, rows ? "py-2" : "h-9", code && "font-mono sm:text-[13px]!"),
  };
  return (
    <Field {...field}>
      {(control) =>
        rows ? (
          <textarea rows={rows} {...shared} {...control} />
        ) : (
          <input type={type} {...shared} {...control} />
        )
      }
    </Field>
  );
}
