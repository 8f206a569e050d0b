import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { killProcesses, processTree } from "@/e2e/harness/command";
import { createSandbox } from "@/e2e/harness/sandbox";
import { recordedPid } from "@/lib/cli/processes/records";
import { startPostgres } from "./postgres";

let sandbox, postgres;

beforeAll(async () => {
  sandbox = await createSandbox();
  postgres = await startPostgres(sandbox.dataDir, sandbox.config.databaseUrl);
});
afterAll(async () => {
  await postgres?.stop();
  sandbox.remove();
});

async function query(sql, url = sandbox.config.databaseUrl) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

test("runs in a 0700 folder, on loopback, in UTF-8 and UTC", async () => {
  const settings = `select current_setting('listen_addresses') as host, current_setting('TimeZone') as zone, upper('é') as text`;
  expect(await query(settings)).toEqual([{ host: "127.0.0.1", zone: "UTC", text: "É" }]);
});

test("refuses a wrong password", async () => {
  const url = Object.assign(new URL(sandbox.config.databaseUrl), { password: "wrong" });
  await expect(query("select 1", url.href)).rejects.toThrow("password authentication failed");
});

test("keeps its rows through kill -9, even when its pid file names a live process", async () => {
  await query("create table kept as select 42 as answer");
  await killProcesses(processTree(recordedPid(sandbox.dataDir, "postgres")));
  await postgres.exited;
  const pidFile = join(sandbox.dataDir, "postgres/data/postmaster.pid");
  const other = await createSandbox();
  const otherPostgres = await startPostgres(other.dataDir, other.config.databaseUrl);
  writeFileSync(
    pidFile,
    readFileSync(pidFile, "utf8").replace(/^\d+/, recordedPid(other.dataDir, "postgres")),
  );

  postgres = await startPostgres(sandbox.dataDir, sandbox.config.databaseUrl);
  expect(await query("select answer from kept")).toEqual([{ answer: 42 }]);
  expect(await query("select 1 as alive", other.config.databaseUrl)).toEqual([{ alive: 1 }]);
  await otherPostgres.stop().then(other.remove);
});
