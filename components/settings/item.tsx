import type { ReactNode } from "react";

type ItemProps = { title: string; badge?: ReactNode; actions?: ReactNode; children: ReactNode };

/** One line of a list in a flush card: a name, its particulars, and what can be done to it. */
export function Item({ title, badge, actions, children }: ItemProps): ReactNode {
  return (
    <li className="flex flex-wrap items-center gap-x-4 gap-y-2 px-4 py-3 sm:px-5">
      <div className="min-w-0 grow basis-48 wrap-anywhere">
        <p className="flex flex-wrap items-center gap-x-2 font-medium">
          {title}
          {badge}
        </p>
        <p className="mt-0.5 text-xs text-muted">{children}</p>
      </div>
      {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
    </li>
  );
}
