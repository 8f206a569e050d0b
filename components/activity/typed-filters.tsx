import { clsx } from "clsx";
import { useState, type ReactNode } from "react";
import { CONTROL_CLASS, Field, type FieldProps } from "@/components/ui/field";

const ADDRESS_OR_HASH = /^(?:0x[\da-f]{40}|0x[\da-f]{64}|(?!0x)[\da-z]{32,100})?$/i;
// A year passes through 0002 and 0020 while it is typed.
const DAY = /^(?:2\d{3}-\d\d-\d\d)?$/;

type FilterProps = FieldProps & { value: string; onChange: (value: string) => void };

type TypedFilterProps = FilterProps & {
  type: "search" | "date";
  whole: RegExp;
  unfinished?: string;
  placeholder?: string;
};

/** Keeps what is being typed to itself, and passes on only a whole value. */
function TypedFilter({
  value,
  onChange,
  type,
  whole,
  unfinished,
  placeholder,
  error,
  ...field
}: TypedFilterProps): ReactNode {
  const [draft, setDraft] = useState<string | null>(null);
  const isWhole = whole.test(draft?.trim() ?? "");

  function change(text: string): void {
    setDraft(text);
    onChange(whole.test(text.trim()) ? text.trim() : "");
  }

  return (
    <Field {...field} error={isWhole ? error : unfinished}>
      {(control) => (
        <input
          {...control}
          type={type}
          value={draft ?? value}
          placeholder={placeholder}
          autoComplete="off"
          spellCheck={false}
          onChange={(event) => change(event.target.value)}
          onBlur={() => isWhole && setDraft(null)}
          className={clsx(CONTROL_CLASS, "h-9")}
        />
      )}
    </Field>
  );
}

export function SearchFilter(props: FilterProps): ReactNode {
  return (
    <TypedFilter
      {...props}
      type="search"
      whole={ADDRESS_OR_HASH}
      placeholder="Paste one, from any network"
      unfinished="Enter a whole address or transaction hash"
    />
  );
}

export function DayFilter(props: FilterProps): ReactNode {
  return <TypedFilter {...props} type="date" whole={DAY} />;
}
