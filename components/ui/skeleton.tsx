import { clsx } from "clsx";
import type { ReactNode } from "react";

export function Skeleton({ className }: { className: string }): ReactNode {
  return (
    <span
      data-loading
      className={clsx("inline-block animate-pulse rounded-md bg-line align-middle", className)}
    />
  );
}

export function SkeletonRows({ className }: { className?: string }): ReactNode {
  return (
    <div role="status" aria-label="Loading" className={clsx("flex flex-col gap-3", className)}>
      <Skeleton className="h-5 w-1/3" />
      <Skeleton className="h-5 w-full" />
      <Skeleton className="h-5 w-5/6" />
    </div>
  );
}
