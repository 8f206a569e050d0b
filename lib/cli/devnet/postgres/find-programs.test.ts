import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { createSandbox } from "@/e2e/harness/sandbox";
import { onPath } from "@/lib/cli/bootstrap/on-path.mjs";
import { findPrograms } from "./find-programs";
import { startPostgres } from "./postgres";

let folder, said;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "meterlock-programs-"));
  chmodSync(folder, 0o755);
  said = vi.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => {
  vi.unstubAllEnvs();
  said.mockRestore();
  rmSync(folder, { recursive: true });
});

function script(path, body) {
  mkdirSync(join(folder, path, ".."), { recursive: true });
  writeFileSync(join(folder, path), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
}

function programsOf(version) {
  for (const name of ["postgres", "initdb"])
    script(`${version}/${name}`, `echo "${name} (PostgreSQL) ${version}"`);
  return join(folder, version);
}

/** A machine with Node.js and npm, these folders on its PATH, and an empty cache. */
function machineWith(...folders) {
  mkdirSync(join(folder, "node"));
  symlinkSync(process.execPath, join(folder, "node/node"));
  symlinkSync(onPath("npm")[0], join(folder, "node/npm"));
  vi.stubEnv("PATH", [...folders, join(folder, "node")].join(":"));
  vi.stubEnv("METERLOCK_CACHE", join(folder, "cache"));
  vi.stubEnv("METERLOCK_POSTGRES_BIN", "");
}

test("the variable comes first, then PATH, then the system's folders, and only version 17 counts", async () => {
  const [named, old, onThePath, system] = ["17.1", "15.4", "17.2", "17.3"].map(programsOf);
  machineWith(old, onThePath);
  expect(await findPrograms([system])).toBe(onThePath);
  vi.stubEnv("PATH", old);
  expect(await findPrograms([programsOf("18.0"), system])).toBe(system);
  vi.stubEnv("METERLOCK_POSTGRES_BIN", named);
  expect(await findPrograms([system])).toBe(named);
});

test("a wrong METERLOCK_POSTGRES_BIN is explained, not passed over", async () => {
  vi.stubEnv("METERLOCK_POSTGRES_BIN", programsOf("16.2"));
  await expect(findPrograms()).rejects.toThrow("has PostgreSQL 16, and the local mode's data needs 17");
  vi.stubEnv("METERLOCK_POSTGRES_BIN", folder);
  await expect(findPrograms()).rejects.toThrow("has no postgres");
});

test("three first starts at once run micromamba once, for conda-forge alone", async () => {
  script("mamba/micromamba", `echo "$@" >> ${folder}/calls; /bin/mkdir "$9"; /bin/sleep 0.3`);
  machineWith(join(folder, "mamba"));
  const found = await Promise.all([findPrograms([]), findPrograms([]), findPrograms([])]);
  expect(new Set(found)).toEqual(new Set([join(folder, "cache/postgresql-17-conda-forge/bin")]));
  expect(readFileSync(join(folder, "calls"), "utf8")).toMatch(
    /^create .*--override-channels -c conda-forge --prefix \S+ postgresql=17\n$/,
  );
});

test("npm's copy is the last resort, and its data opens under this machine's build, in the same order", async () => {
  const usual = await findPrograms();
  const { dataDir, config, remove } = await createSandbox();
  onTestFinished(remove);
  async function queryUnder(programs, sql) {
    vi.stubEnv("METERLOCK_POSTGRES_BIN", programs);
    const postgres = await startPostgres(dataDir, config.databaseUrl);
    const client = new pg.Client(config.databaseUrl);
    const notices = [];
    client.on("notice", ({ message }) => notices.push(message));
    try {
      await client.connect();
      return { rows: (await client.query(sql)).at(-1).rows, notices };
    } finally {
      await client.end().finally(postgres.stop);
    }
  }

  script("mamba/micromamba", "echo no network; exit 1");
  machineWith(join(folder, "mamba"));
  const umask = process.umask(0o077);
  const fromNpm = await findPrograms([]).finally(() => process.umask(umask));
  expect(said.mock.calls.join("\n")).toMatch(/no network[^]*third party's PostgreSQL from npm/);

  const read = "set enable_seqscan = off; select upper(word) as word from words w order by w.word";
  const write = `create table words (word text primary key); insert into words values ('é'), ('a'), ('Z'), ('_')`;
  const expected = { rows: ["Z", "_", "A", "É"].map((word) => ({ word })), notices: [] };
  expect(await queryUnder(fromNpm, `${write}; ${read}`)).toEqual(expected);
  expect(await queryUnder(usual, read)).toEqual(expected);
});
