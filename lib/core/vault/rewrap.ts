import { getTableName, sql } from "drizzle-orm";
import type { Db } from "../db/connect";
import { VaultError } from "./errors";
import { type SealedColumn, sealedUnder, sealedValue } from "./sealed-column";
import type { Vault } from "./vault";

const PAGE_ROWS = 100;

type Row = { key: string[]; sealed: string; context: string };

export type Rewrapped = { moved: number; failures: string[] };

/** Moves to the vault's first key every secret that is under one of its others. Safe beside live traffic, and to repeat. */
export async function rewrapSecrets(db: Db, vault: Vault, places: SealedColumn[]): Promise<Rewrapped> {
  await vault.unlock();
  const result: Rewrapped = { moved: 0, failures: [] };
  for (const place of places) {
    for await (const row of rowsToMove(db, vault, place)) {
      try {
        if (await replace(db, place, row, await vault.rewrap(row.sealed, row.context))) result.moved++;
      } catch (error) {
        if (!(error instanceof VaultError)) throw error;
        result.failures.push(`${getTableName(place.column.table)}.${place.column.name}: ${error.message}`);
      }
    }
  }
  return result;
}

async function* rowsToMove(db: Db, { keyIds }: Vault, place: SealedColumn): AsyncIterable<Row> {
  const key = sql.join(place.primaryKey, sql`, `);
  const others = keyIds.filter((id) => id !== keyIds[0]);
  let last: Row | undefined;
  do {
    const { rows }: { rows: Row[] } = await db.execute<Row>(sql`
      select array[${key}] as key, ${sealedValue(place)} as sealed, ${place.context} as context
      from ${place.column.table}
      where ${sealedUnder(place)} = any(${sql.param(others)}) ${last ? sql`and (${key}) > ${last.key}` : sql``}
      order by ${key} limit ${PAGE_ROWS}`);
    yield* rows;
    last = rows[PAGE_ROWS - 1];
  } while (last);
}

/** One row to a statement, which cannot deadlock with a request. A value that has changed meanwhile is left alone. */
async function replace(db: Db, place: SealedColumn, row: Row, sealed: string): Promise<boolean> {
  const { column, field, primaryKey } = place;
  const value = field ? sql`jsonb_set(${column}, array[${field}::text], to_jsonb(${sealed}::text))` : sealed;
  const { rowCount } = await db.execute(sql`
    update ${column.table} set ${sql.identifier(column.name)} = ${value}
    where (${sql.join(primaryKey, sql`, `)}) = ${row.key} and ${sealedValue(place)} = ${row.sealed}`);
  return rowCount === 1;
}
