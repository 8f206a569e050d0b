import type { ReactNode } from "react";

type RouteNameProps = { method: string; path: string; description?: string };

export function RouteName({ method, path, description }: RouteNameProps): ReactNode {
  return (
    <span className="flex min-w-0 grow items-baseline gap-2">
      <code className="w-13 shrink-0 text-xs font-semibold text-accent">{method}</code>{" "}
      <span className="flex min-w-0 flex-wrap items-baseline gap-x-3 wrap-anywhere">
        <code className="text-xs font-medium">{path}</code>{" "}
        {description && <span className="text-muted max-md:basis-full">{description}</span>}
      </span>
    </span>
  );
}
