import { useState, type ReactNode } from "react";
import type { CursorPages } from "@/components/api/use-cursor-pages";
import { Loaded } from "./loaded";
import { Pager } from "./pager";
import { Table, type Column } from "./table";

type PagedTableProps<Row> = {
  label: string;
  pages: CursorPages<Row>;
  columns: Column<Row>[];
  empty: ReactNode;
  /** The dialog that a row opens to. */
  details: (row: Row, close: () => void) => ReactNode;
};

type Identified = { id: string } | { index: number };

function idOf(row: Identified): string {
  return "id" in row ? row.id : String(row.index);
}

/** One page of a server's list, with its loading, empty and error states. */
export function PagedTable<Row extends Identified>({
  label,
  pages,
  columns,
  empty,
  details,
}: PagedTableProps<Row>): ReactNode {
  const [opened, setOpened] = useState<Row | null>(null);
  // The opened row keeps updating while it is on the page, and stays open when newer rows push it off.
  const current = pages.query.data?.rows.find((row) => opened && idOf(row) === idOf(opened)) ?? opened;
  return (
    <>
      <Loaded query={pages.query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            empty
          ) : (
            <Table label={label} columns={columns} rows={rows} rowKey={idOf} onOpen={setOpened} />
          )
        }
      </Loaded>
      <Pager {...pages.paging} />
      {current && details(current, () => setOpened(null))}
    </>
  );
}
