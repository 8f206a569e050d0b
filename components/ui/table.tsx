import { clsx } from "clsx";
import { ChevronRight } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";
import { IconButton } from "./button";

export type Column<Row> = {
  header: string;
  cell: (row: Row) => ReactNode;
  align?: "right";
  /** Takes the width that the other columns leave, and cuts its text to fit. */
  fill?: boolean;
  /** Left out on narrow screens. What it shows should also be in the opened row. */
  wideOnly?: boolean;
};

type TableProps<Row> = {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  rowKey: (row: Row) => string;
  onOpen?: (row: Row) => void;
};

export function Table<Row>({ label, columns, rows, rowKey, onOpen }: TableProps<Row>): ReactNode {
  function openUnlessOnControl(event: MouseEvent, row: Row): void {
    if (!(event.target as Element).closest("a, button")) onOpen?.(row);
  }

  return (
    <div className="relative overflow-x-auto">
      <table aria-label={label} className="w-full text-[13px]">
        <thead>
          <tr className="text-xs text-muted">
            {columns.map((column) => (
              <th key={column.header} scope="col" className={clsx("h-9 font-medium", cellClass(column))}>
                {column.header}
              </th>
            ))}
            {onOpen && (
              <th scope="col">
                <span className="sr-only">Details</span>
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr
              key={rowKey(row)}
              onClick={(event) => openUnlessOnControl(event, row)}
              className={clsx("border-t", onOpen && "cursor-pointer hover:bg-canvas")}
            >
              {columns.map((column) => (
                <td key={column.header} className={clsx("py-2.5", cellClass(column))}>
                  {column.cell(row)}
                </td>
              ))}
              {onOpen && (
                <td className="w-0 pr-2 leading-0 sm:pr-3">
                  <IconButton
                    size="sm"
                    icon={ChevronRight}
                    label="Open details"
                    onClick={() => onOpen(row)}
                  />
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function cellClass<Row>({ align, fill, wideOnly }: Column<Row>): string {
  return clsx(
    "px-2 whitespace-nowrap first:pl-4 last:pr-4 sm:px-4 sm:first:pl-5 sm:last:pr-5",
    align === "right" ? "text-right" : "text-left",
    fill && "w-full max-w-0 truncate",
    wideOnly && "max-md:hidden",
  );
}
