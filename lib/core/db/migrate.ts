import { join } from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate as applyMigrations } from "drizzle-orm/node-postgres/migrator";
import { Logger, runMigrations } from "graphile-worker";
import pg from "pg";
import { projectRoot } from "../config/project-root";

/** Brings the database up to date. Replicas that start together take turns. */
export async function migrate(databaseUrl: string): Promise<void> {
  const client = new pg.Client({ connectionString: databaseUrl });
  await client.connect();
  try {
    await client.query("select pg_advisory_lock(hashtextextended('migrate', 0))");
    await runMigrations({ connectionString: databaseUrl, logger: new Logger(() => () => {}) });
    await applyMigrations(drizzle(client), { migrationsFolder: join(projectRoot, "lib/core/db/migrations") });
  } finally {
    await client.end();
  }
}
