import { Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { Button, IconButton } from "@/components/ui/button";
import { TextField } from "@/components/ui/text-field";
import type { FieldErrors } from "@/components/ui/use-form";

export type HeaderDraft = { key: number; name: string; value: string };

let lastKey = 0;

export function headerDraft(name = ""): HeaderDraft {
  return { key: ++lastKey, name, value: "" };
}

export function checkHeaders(drafts: HeaderDraft[]): FieldErrors {
  const names = drafts.map(({ name }) => name.trim().toLowerCase());
  const errors: FieldErrors = {};
  for (const [index, name] of names.entries()) {
    if (name === "") errors[`headers.${index}.name`] = "Enter the header’s name";
    else if (names.indexOf(name) < index) errors[`headers.${index}.name`] = "This header is already listed";
    if (drafts[index]?.value === "") errors[`headers.${index}.value`] = "Enter its value";
  }
  return errors;
}

export function headersBody(drafts: HeaderDraft[]): Record<string, string> {
  return Object.fromEntries(drafts.map(({ name, value }) => [name.trim(), value]));
}

type HeadersEditorProps = {
  value: HeaderDraft[];
  onChange: (value: HeaderDraft[]) => void;
  errors: FieldErrors;
};

export function HeadersEditor({ value, onChange, errors }: HeadersEditorProps): ReactNode {
  function edit(index: number, changes: Partial<HeaderDraft>): void {
    onChange(value.map((header, at) => (at === index ? { ...header, ...changes } : header)));
  }

  return (
    <div className="flex flex-col gap-2.5">
      {value.map((header, index) => (
        <fieldset
          key={header.key}
          aria-label={`Header ${index + 1}`}
          className="group grid grid-cols-[1fr_1fr_auto] items-start gap-2.5"
        >
          <TextField
            code
            label="Header name"
            hideLabel={index > 0}
            placeholder="Authorization"
            value={header.name}
            onChange={(name) => edit(index, { name })}
            error={errors[`headers.${index}.name`] ?? errors[`headers.${header.name.trim()}`]}
          />
          <TextField
            code
            label="Secret value"
            hideLabel={index > 0}
            type="password"
            value={header.value}
            onChange={(text) => edit(index, { value: text })}
            error={errors[`headers.${index}.value`]}
          />
          <IconButton
            icon={Trash2}
            label={`Remove header ${index + 1}`}
            onClick={() => onChange(value.filter((other) => other !== header))}
            className="group-first:mt-6"
          />
        </fieldset>
      ))}
      <Button
        size="sm"
        icon={Plus}
        className="self-start"
        onClick={() => onChange([...value, headerDraft()])}
      >
        Add a header
      </Button>
    </div>
  );
}
