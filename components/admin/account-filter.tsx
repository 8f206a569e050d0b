import { useState, type ReactNode } from "react";
import { TextField } from "@/components/ui/text-field";
import { recipientError } from "@/components/ui/typed-address";

/** Passes on only a whole address, or nothing, since the server matches no part of one. */
export function AccountFilter({
  account,
  onChange,
}: {
  account: string;
  onChange: (account: string) => void;
}): ReactNode {
  const [typed, setTyped] = useState(account);
  const errorIn = (text: string): string | undefined =>
    text.trim() === "" ? undefined : recipientError(text);

  function type(text: string): void {
    setTyped(text);
    if (!errorIn(text)) onChange(text.trim());
  }

  return (
    <TextField
      code
      hideLabel
      type="search"
      label="Filter by account"
      placeholder="Any account, or paste 0x…"
      value={typed}
      error={errorIn(typed)}
      onChange={type}
      className="w-full sm:w-100"
    />
  );
}
