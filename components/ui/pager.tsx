import { useState, type ReactNode } from "react";
import { Button } from "./button";

export const PAGE_SIZE = 20;

export type Paging = { page: number; previous?: () => void; next?: () => void };

export function Pager({ page, previous, next }: Paging): ReactNode {
  if (!previous && !next) return null;
  return (
    <div className="flex items-center gap-2 border-t px-4 py-2.5 sm:px-5">
      <span aria-live="polite" className="mr-auto text-xs text-muted">
        Page {page}
      </span>
      <Button size="sm" disabled={!previous} onClick={previous}>
        Previous
      </Button>
      <Button size="sm" disabled={!next} onClick={next}>
        Next
      </Button>
    </div>
  );
}

/** Pages through rows that are all in memory. `useCursorPages` does the same for a list on the server. */
export function useLocalPages<Row>(all: Row[]): { rows: Row[]; paging: Paging } {
  const [wanted, setWanted] = useState(1);
  const last = Math.max(1, Math.ceil(all.length / PAGE_SIZE));
  const page = Math.min(wanted, last);
  return {
    rows: all.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE),
    paging: {
      page,
      previous: page > 1 ? () => setWanted(page - 1) : undefined,
      next: page < last ? () => setWanted(page + 1) : undefined,
    },
  };
}
