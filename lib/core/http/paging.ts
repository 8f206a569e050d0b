import { type Column, eq, lt, type SQL } from "drizzle-orm";
import { z } from "zod";

export const pageQuery = z.object({
  limit: z.coerce.number("expected a whole number from 1 to 1000").int().min(1).max(1000).default(50),
  cursor: z
    .string()
    .regex(/^[a-z]+_[0-9a-f]{32}$/, "expected the nextCursor of an earlier page")
    .optional(),
});

export type PageQuery = z.output<typeof pageQuery>;

export type Page<T> = { items: T[]; nextCursor: string | null };

/** Lists are newest first: order by `id` descending, filter by this, and ask for `limit + 1` rows. */
export function beforeCursor(id: Column, { cursor }: PageQuery): SQL | undefined {
  return cursor === undefined ? undefined : lt(id, cursor);
}

export function toPage<T extends { id: string }>(rows: T[], { limit }: PageQuery): Page<T> {
  const items = rows.slice(0, limit);
  return { items, nextCursor: rows.length > limit ? (items.at(-1)?.id ?? null) : null };
}

/** An optional filter. */
export function equalsIfGiven(column: Column, value: string | undefined): SQL | undefined {
  return value === undefined ? undefined : eq(column, value);
}
