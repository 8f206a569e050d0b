import { type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Db } from "../db/connect";
import { KEY_ID_LENGTH } from "./key-id";
import { FORMAT } from "./vault";

/** A place where sealed values are stored. */
export type SealedColumn = {
  column: PgColumn;
  /** Set if the value is this field of a JSON column. */
  field?: string;
  primaryKey: PgColumn[];
  /** Gives a row's context, as its feature passes it to the vault. */
  context: SQL;
};

export function sealedValue({ column, field }: SealedColumn): SQL {
  return field ? sql`(${column} ->> ${field}::text)` : sql`${column}`;
}

/** The id of a value's master key, or null. It reads only the start of a value, which can be long. */
export function sealedUnder(place: SealedColumn): SQL {
  const start = sql`substr(${sealedValue(place)}, 1, ${FORMAT.length + 1 + KEY_ID_LENGTH}::int)`;
  return sql`case when starts_with(${start}, ${`${FORMAT}.`}::text) then split_part(${start}, '.', 2) end`;
}

/** Whether a column still has this secret, even if a rotation has rewrapped it since it was read. */
export function stillHolds(column: PgColumn, sealed: string): SQL {
  return sql`split_part(${column}, '.', 4) = split_part(${sealed}, '.', 4)`;
}

/** How many secrets each master key has. One statement counts all, so none is missed as it moves between tables. */
export async function countSecrets(db: Db, places: SealedColumn[]): Promise<Map<string, number>> {
  const all = sql.join(
    places.map((place) => sql`select ${sealedUnder(place)} as id from ${place.column.table}`),
    sql` union all `,
  );
  const { rows } = await db.execute<{ id: string; secrets: number }>(
    sql`select id, count(*)::int as secrets from (${all}) sealed where id is not null group by id order by id`,
  );
  return new Map(rows.map(({ id, secrets }) => [id, secrets]));
}
