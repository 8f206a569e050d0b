import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import { PAGE_SIZE, type Paging } from "@/components/ui/pager";
import { fetchPage, type List, type Page } from "./fetch-page";
import { ACCOUNT_QUERIES, LIVE_MS } from "./use-resource";

export type CursorPages<Row> = { query: UseQueryResult<Page<Row>>; paging: Paging };

/** One page of a list. A new path, such as a changed filter, starts again at the first page. */
export function useCursorPages<Row>(list: List, { live = true } = {}): CursorPages<Row> {
  const [trail, setTrail] = useState({ path: list.path, cursors: [] as string[] });
  const cursors = trail.path === list.path ? trail.cursors : [];
  const cursor = cursors.at(-1);
  const query = useQuery({
    queryKey: [ACCOUNT_QUERIES, list.path, "page", cursor],
    queryFn: () => fetchPage<Row>(list, PAGE_SIZE, cursor),
    placeholderData: keepPreviousData,
    refetchInterval: live && LIVE_MS,
  });

  function goTo(next: string[]): void {
    if (!query.isPlaceholderData) setTrail({ path: list.path, cursors: next });
  }

  const nextCursor = query.data?.nextCursor;
  return {
    query,
    paging: {
      page: cursors.length + 1,
      previous: cursor ? () => goTo(cursors.slice(0, -1)) : undefined,
      next: nextCursor ? () => goTo([...cursors, nextCursor]) : undefined,
    },
  };
}
