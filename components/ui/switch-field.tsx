import { Switch } from "radix-ui";
import { useId, type ReactNode } from "react";

type SwitchFieldProps = { label: string; hint?: string; value: boolean; onChange: (value: boolean) => void };

export function SwitchField({ label, hint, value, onChange }: SwitchFieldProps): ReactNode {
  const id = useId();
  return (
    <div className="relative flex items-center justify-between gap-4">
      <div>
        <label htmlFor={id} className="text-[13px] font-medium">
          {label}
        </label>
        {hint && (
          <p id={`${id}-hint`} className="text-xs text-muted">
            {hint}
          </p>
        )}
      </div>
      <Switch.Root
        id={id}
        checked={value}
        onCheckedChange={onChange}
        aria-describedby={hint && `${id}-hint`}
        className="h-6 w-10 shrink-0 rounded-full bg-muted/60 p-0.5 data-[state=checked]:bg-accent"
      >
        <Switch.Thumb className="block size-5 rounded-full bg-surface shadow-card transition-transform data-[state=checked]:translate-x-4" />
      </Switch.Root>
    </div>
  );
}
