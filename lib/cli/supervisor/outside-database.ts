import pg from "pg";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";

/** Finds a wrong DATABASE_URL before the builds. The message leaves out the URL, which holds a password. */
export async function requireOutsideDatabase(databaseUrl: string): Promise<void> {
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: 10_000 });
  try {
    await client.connect();
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new StartError(
      `Cannot use the PostgreSQL at ${client.host}:${client.port}: ${message || code}. Check DATABASE_URL.`,
    );
  } finally {
    await client.end();
  }
}
