import { Client } from "pg";

/** Writes to the shared instance's database, to reach a state that would take long to wait for. Resolves to the row count. */
export async function changeRows(statement: string, ...values: string[]): Promise<number | null> {
  const db = new Client(process.env.BROWSER_TEST_DATABASE_URL);
  await db.connect();
  return (await db.query(statement, values).finally(() => db.end())).rowCount;
}
