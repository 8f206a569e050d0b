import { sql } from "drizzle-orm";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startDatabase } from "@/e2e/harness/services";
import { createLog } from "../log";
import { connect } from "./connect";
import { afterCommit, transact } from "./transact";

let database, pool, db;
beforeAll(async () => {
  database = await startDatabase();
  ({ pool, db } = connect(database.url, 2, createLog("silent")));
});
afterAll(() => {
  void pool.end();
  return database.stop();
});

test("a connection that dies at BEGIN gives its place in the pool back", async () => {
  await db.execute(sql`select 1`);
  pool.once("acquire", (client) => client.connection.stream.destroy());
  await expect(transact(db, async () => {})).rejects.toThrow(/begin/);
  expect(pool.totalCount - pool.idleCount).toBe(0);
});

test("a hook runs after a commit and never after a rollback", async () => {
  const ran = [];
  await transact(db, async (tx) => afterCommit(tx, () => ran.push("committed")));
  const failing = transact(db, async (tx) => {
    afterCommit(tx, () => ran.push("rolled back"));
    throw new Error("no");
  });
  await expect(failing).rejects.toThrow("no");
  expect(ran).toEqual(["committed"]);
});
