import { readdirSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { projectRoot } from "@/lib/core/config/project-root";
import { type Finding, finding } from "./finding";

const TIMEOUT_MS = 10_000;

/** It names the server and never the URL, which holds a password. */
export async function checkDatabase(connectionString: string): Promise<Finding> {
  const client = new pg.Client({
    connectionString,
    connectionTimeoutMillis: TIMEOUT_MS,
    query_timeout: TIMEOUT_MS,
  });
  // A lost connection also fails the query, which is where it is handled.
  client.on("error", () => {});
  const server = `${client.host}:${client.port}`;
  try {
    await client.connect();
    const {
      rows: [found],
    } = await client.query<{ version: string; migrated: boolean }>(
      "select current_setting('server_version') as version, to_regclass('drizzle.__drizzle_migrations') is not null as migrated",
    );
    const applied = found?.migrated
      ? ((await client.query("select from drizzle.__drizzle_migrations")).rowCount ?? 0)
      : 0;
    const known = readdirSync(join(projectRoot, "lib/core/db/migrations")).filter((name) =>
      name.endsWith(".sql"),
    ).length;
    const detail = `PostgreSQL ${found?.version} at ${server}`;
    if (applied < known)
      return {
        check: "Database",
        status: "warning",
        detail: `${detail} lacks ${known - applied} of ${known} migrations. The next start applies them.`,
      };
    return finding(
      "Database",
      applied > known && `${detail} was migrated by a later Meterlock. Upgrade this one.`,
      detail,
    );
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    return finding(
      "Database",
      `Cannot use the PostgreSQL at ${server}: ${message || code}. Check DATABASE_URL.`,
      "",
    );
  } finally {
    await client.end();
  }
}
