import { clsx } from "clsx";
import type { ReactNode } from "react";
import { CONTROL_CLASS, Field, type FieldProps } from "./field";
import { dollars } from "./money";
import { amountError } from "./typed-amount";

const PLAIN_DECIMAL = /^\d+(\.\d*)?$/;
const STILL_TYPING = /^[\s$.,]*$|,$/;

type MoneyFieldProps = FieldProps & { value: string; onChange: (text: string) => void; placeholder?: string };

/** Holds the text as typed, and says how it reads anything but a plain decimal. Send it with `toDecimal`. */
export function MoneyField({
  value,
  onChange,
  placeholder,
  hint,
  error,
  ...field
}: MoneyFieldProps): ReactNode {
  const needsReading = !PLAIN_DECIMAL.test(value) && !STILL_TYPING.test(value);
  const unreadable = needsReading ? amountError(value) : undefined;
  return (
    <Field
      {...field}
      error={error ?? unreadable}
      hint={needsReading && !unreadable ? `Read as ${dollars(value)}` : hint}
    >
      {(control) => (
        <div className="relative">
          <span
            aria-hidden
            className="pointer-events-none absolute inset-y-0 left-3 flex items-center text-muted"
          >
            $
          </span>
          <input
            {...control}
            inputMode="decimal"
            autoComplete="off"
            value={value}
            placeholder={placeholder}
            onChange={(event) => onChange(event.target.value)}
            className={clsx(CONTROL_CLASS, "h-9 pl-6.5 tabular-nums")}
          />
        </div>
      )}
    </Field>
  );
}
