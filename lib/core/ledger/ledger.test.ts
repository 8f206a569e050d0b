import { sql } from "drizzle-orm";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startDatabase } from "@/e2e/harness/services";
import { connect } from "../db/connect";
import { migrate } from "../db/migrate";
import { createLog } from "../log";
import { auditLedger } from "./audit";
import { HoldRefusedError, hold, moveHolds, readCounters } from "./ledger";

let database, pool, db;
beforeAll(async () => {
  database = await startDatabase();
  await Promise.all([migrate(database.url), migrate(database.url)]);
  ({ pool, db } = connect(database.url, 20, createLog("silent")));
});
afterAll(async () => {
  await pool.end();
  await database.stop();
});

const totals = async (counter) => (await readCounters(db, [counter]))(counter);

test("parallel holds fill a limit exactly, whatever order their lines come in", async () => {
  const lines = [
    { counter: "a", amount: 1n, cap: 100n },
    { counter: "b", amount: 3n, cap: null },
  ];
  const results = await Promise.allSettled(
    Array.from({ length: 300 }, (_, i) => hold(db, `race ${i}`, i % 2 ? lines : lines.toReversed())),
  );
  const refusals = results.filter(({ status }) => status === "rejected").map(({ reason }) => reason);
  expect(refusals).toHaveLength(200);
  expect(refusals.every((error) => error instanceof HoldRefusedError && error.counter === "a")).toBe(true);
  expect([await totals("a"), await totals("b")]).toEqual([
    { held: 100n, spent: 0n },
    { held: 300n, spent: 0n },
  ]);
});

test("a limit of 0 holds nothing", async () => {
  await expect(hold(db, "zero", [{ counter: "zero", amount: 1n, cap: 0n }])).rejects.toMatchObject({
    used: 0n,
  });
});

test("a capture counts once however often it is repeated, and a release frees the room", async () => {
  const line = { counter: "c", amount: 2n ** 200n, cap: 2n ** 201n };
  await hold(db, "kept", [line]);
  await hold(db, "dropped", [line]);
  const moves = [
    { id: "kept", state: "captured", block: 1 },
    { id: "dropped", state: "released" },
  ];
  await Promise.all([moveHolds(db, moves), moveHolds(db, moves), moveHolds(db, moves)]);
  expect(await totals("c")).toEqual({ held: 0n, spent: 2n ** 200n });
  await hold(db, "again", [line]);
  await expect(hold(db, "over", [line])).rejects.toThrow(HoldRefusedError);
});

test("a balance read before a capture does not pay twice", async () => {
  const spend = (id, balance, block) =>
    hold(db, id, [{ counter: "wallet", amount: 10n, funds: { balance, block } }]);
  await spend("first", 10n, 5);
  await moveHolds(db, [{ id: "first", state: "captured", block: 6 }]);
  await expect(spend("stale", 10n, 5)).rejects.toMatchObject({ used: 10n });
  await spend("topped up", 10n, 6);
});

test("a reorg reopens a capture", async () => {
  await hold(db, "reorged", [{ counter: "d", amount: 7n, cap: null }]);
  await moveHolds(db, [{ id: "reorged", state: "captured", block: 9 }]);
  await moveHolds(db, [{ id: "reorged", state: "open" }]);
  expect(await totals("d")).toEqual({ held: 7n, spent: 0n });
  await hold(db, "beside it", [{ counter: "d", amount: 3n, funds: { balance: 10n, block: 8 } }]);
});

test("entries cannot be edited, and they add up", async () => {
  await expect(db.execute(sql`delete from ledger_entries`)).rejects.toMatchObject({
    cause: { message: "ledger_entries is append-only" },
  });
  const violations = [];
  for await (const violation of auditLedger({ db })) violations.push(violation);
  expect(violations).toEqual([]);
});
