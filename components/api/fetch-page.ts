import { request, withQuery } from "./request";

/** A list route, and the field of its answer that holds the rows. */
export type List = { path: string; field: string };

export type Page<Row> = { rows: Row[]; nextCursor: string | null };

export async function fetchPage<Row>(
  { path, field }: List,
  limit: number,
  cursor?: string | null,
): Promise<Page<Row>> {
  const answer = await request<Record<string, unknown>>("GET", withQuery(path, { limit, cursor }));
  return { rows: answer[field] as Row[], nextCursor: answer.nextCursor as string | null };
}

export async function fetchAll<Row>(list: List): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor: string | null = null;
  do {
    const page: Page<Row> = await fetchPage<Row>(list, 100, cursor);
    rows.push(...page.rows);
    cursor = page.nextCursor;
  } while (cursor);
  return rows;
}
