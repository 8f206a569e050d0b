import { Readable } from "node:stream";
import { stringify } from "csv-stringify/sync";
import type { Reply } from "./message";
import type { Page, PageQuery } from "./paging";

type Cell = string | number | null;

/** Streams every page of a list. A cell that a spreadsheet would run as a formula is quoted as text. */
export function csvReply<T>(
  filename: string,
  columns: Record<string, (item: T) => Cell>,
  loadPage: (page: PageQuery) => Promise<Page<T>>,
): Reply {
  const lines = (rows: Cell[][]): string =>
    stringify(rows, { escape_formulas: true, record_delimiter: "windows", quoted_match: /[\r\n;\t]/ });

  async function* all(): AsyncGenerator<string> {
    yield lines([Object.keys(columns)]);
    let cursor: string | undefined;
    do {
      const page = await loadPage({ limit: 1000, cursor });
      yield lines(page.items.map((item) => Object.values(columns).map((cell) => cell(item))));
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
  }

  return {
    status: 200,
    headers: {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": `attachment; filename="${filename}"`,
      "cache-control": "no-store",
    },
    body: Readable.from(all()),
  };
}
