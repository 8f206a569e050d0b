import { clsx } from "clsx";
import type { ReactNode } from "react";

type CardProps = {
  title?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  /** Lets a table or a list run to the card's edges. */
  flush?: boolean;
  className?: string;
  children: ReactNode;
};

export function Card({ title, description, actions, flush, className, children }: CardProps): ReactNode {
  return (
    <section className={clsx("min-w-0 overflow-clip rounded-xl border bg-surface shadow-card", className)}>
      {title && (
        <div
          className={clsx(
            "flex flex-wrap items-center justify-between gap-x-4 gap-y-3 px-4 pt-4 sm:px-5",
            flush && "border-b pb-4",
          )}
        >
          <div className="min-w-0 grow basis-44">
            <h2 className="flex flex-wrap items-center gap-2 font-semibold wrap-anywhere">{title}</h2>
            {description && <p className="mt-0.5 text-[13px] text-muted">{description}</p>}
          </div>
          {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
        </div>
      )}
      <div className={clsx(!flush && "flex flex-col gap-4 p-4 sm:px-5 sm:pb-5")}>{children}</div>
    </section>
  );
}
