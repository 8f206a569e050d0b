import type { UseQueryResult } from "@tanstack/react-query";
import { clsx } from "clsx";
import type { ReactNode } from "react";
import { ApiError } from "@/components/api/api-error";
import { Notice } from "./notice";
import { SkeletonRows } from "./skeleton";
import { ErrorState } from "./states";

type LoadedProps<Data> = {
  query: UseQueryResult<Data>;
  /** Pads the skeleton, for use inside a flush card. */
  inset?: boolean;
  /** Shown for a 404. */
  missing?: ReactNode;
  children: (data: Data) => ReactNode;
};

/** Draws a query's loading and error states, and hands its data to `children`. */
export function Loaded<Data>({ query, inset, missing, children }: LoadedProps<Data>): ReactNode {
  if (missing && query.error instanceof ApiError && query.error.status === 404) return missing;
  if (query.data === undefined) {
    if (query.error) return <ErrorState error={query.error} onRetry={() => void query.refetch()} />;
    return <SkeletonRows className={clsx(inset && "p-5")} />;
  }
  return (
    <>
      {query.error && (
        <div className={clsx(inset && "p-3")}>
          <Notice tone="warning">This may be out of date. {query.error.message}</Notice>
        </div>
      )}
      {children(query.data)}
    </>
  );
}
