import { drizzle, type NodePgQueryResultHKT } from "drizzle-orm/node-postgres";
import type { PgDatabase } from "drizzle-orm/pg-core";
import pg from "pg";
import type { Log } from "../log";

/** A pool or a transaction. */
export type Db = PgDatabase<NodePgQueryResultHKT>;

export type Connection = { db: Db; pool: pg.Pool };

export function connect(databaseUrl: string, size: number, log: Log): Connection {
  const pool = new pg.Pool({ connectionString: databaseUrl, max: size, connectionTimeoutMillis: 60_000 });
  // A dropped connection must not end the process: its query fails, and the pool dials again.
  pool.on("error", (error) => log.debug({ err: error }, "an idle database connection ended"));
  pool.on("connect", (client) => client.on("error", () => {}));
  return { db: drizzle(pool), pool };
}

/** The connections behind a `Db` that is not a transaction. */
export function poolOf(db: Db): pg.Pool {
  return (db as Db & { $client: pg.Pool }).$client;
}

/** Whether PostgreSQL could not be reached, as opposed to having refused a statement. */
export function isConnectionFailure(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = String((error as NodeJS.ErrnoException).code);
  return (
    /^(ECONNREFUSED|ECONNRESET|EPIPE|08...|57P0.|53300|55000)$/.test(code) ||
    /Connection terminated|timeout exceeded when trying to connect|not queryable/.test(error.message) ||
    isConnectionFailure(error.cause)
  );
}
