import { and, inArray, lt, type SQL } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import type { Core } from "../core";
import type { Task } from "../jobs";
import { idAt } from "./columns";

const ROWS_AT_ONCE = 5000;
const LONGEST_RUN_MS = 45_000;

type Log = { name: string; table: PgTable & { id: PgColumn }; idKind: string; which?: SQL };

/** Deletes a log's rows once they are older than the operator keeps logs. An id starts with its time, so no other index is needed. */
export function forgetOld({ name, table, idKind, which }: Log): Task<Core> {
  return {
    name,
    schedule: "*/10 * * * *",
    run: async ({ background: { db }, config: { guards } }) => {
      if (guards.logDays === null) return;
      const before = idAt(idKind, Date.now() - guards.logDays * 86_400_000);
      const old = db
        .select({ id: table.id })
        .from(table)
        .where(and(lt(table.id, before), which))
        .limit(ROWS_AT_ONCE);
      const stopAt = Date.now() + LONGEST_RUN_MS;
      while (Date.now() < stopAt)
        if ((await db.delete(table).where(inArray(table.id, old))).rowCount !== ROWS_AT_ONCE) return;
    },
  };
}
