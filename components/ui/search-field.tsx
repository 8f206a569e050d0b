import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import type { FieldProps } from "./field";
import { TextField } from "./text-field";

const PAUSE_MS = 200;

type SearchFieldProps = FieldProps & {
  value: string;
  onChange: (text: string) => void;
  placeholder?: string;
};

/** Passes its text on once the typing pauses. */
export function SearchField({ value, onChange, ...field }: SearchFieldProps): ReactNode {
  const [text, setText] = useState(value);
  const passOn = useEffectEvent((typed: string) => typed !== value && onChange(typed));
  useEffect(() => {
    const timer = setTimeout(() => passOn(text.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return <TextField hideLabel type="search" value={text} onChange={setText} {...field} />;
}
