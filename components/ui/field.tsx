import { clsx } from "clsx";
import { useId, type ReactNode } from "react";

export type FieldProps = {
  label: string;
  /** Keeps the label for screen readers only, where a column heading already shows it. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: string;
  className?: string;
};

export type ControlProps = { id: string; "aria-invalid": boolean; "aria-describedby": string | undefined };

/** Ties a label, a hint and an error to the control that `children` draws. */
export function Field({
  label,
  hideLabel,
  hint,
  error,
  className,
  children,
}: FieldProps & { children: (control: ControlProps) => ReactNode }): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className={clsx("relative flex min-w-0 flex-col gap-1.5", className)}>
      <label htmlFor={id} className={hideLabel ? "sr-only" : "text-[13px] font-medium"}>
        {label}
      </label>
      {children({ id, "aria-invalid": Boolean(error), "aria-describedby": note ? `${id}-note` : undefined })}
      {note && (
        <p id={`${id}-note`} className={clsx("text-xs wrap-anywhere", error ? "text-danger" : "text-muted")}>
          {note}
        </p>
      )}
    </div>
  );
}

// 16 px on phones, or iOS zooms the page on focus.
export const CONTROL_CLASS =
  "w-full min-w-0 rounded-lg border border-edge bg-surface px-3 text-base placeholder:text-muted/70 focus-visible:outline-offset-0 disabled:opacity-50 aria-invalid:border-danger aria-invalid:outline-danger sm:text-sm";
