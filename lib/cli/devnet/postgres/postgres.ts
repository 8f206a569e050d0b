import { chmodSync, existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import { type Child, type Running, startChild } from "@/lib/cli/processes/child";
import { logTail } from "@/lib/cli/processes/log-file";
import { type Installation, openInstallation } from "./installation";

const SETTINGS = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",
  max_connections: 200,
  timezone: "UTC",
  log_timezone: "UTC",
  // The default keeps files in /dev/shm, which a crash would leave there.
  dynamic_shared_memory_type: "mmap",
};

type Cluster = { dataDir: string; folder: string; url: URL; installation: Installation };

/** Runs PostgreSQL in the data folder, with the port, user, password and database that the URL names. */
export async function startPostgres(dataDir: string, databaseUrl: string): Promise<Running> {
  const folder = join(dataDir, "postgres");
  const installation = await openInstallation(folder);
  const cluster = { dataDir, folder, url: new URL(databaseUrl), installation };
  try {
    if (!existsSync(join(folder, "data"))) await initialise(cluster);
    const server = await startWhenBackendsAreGone(cluster);
    const exited = server.exited.finally(installation.release);
    return { exited, stop: async (): Promise<void> => void (await Promise.all([server.stop(), exited])) };
  } catch (error) {
    installation.release();
    throw error;
  }
}

function startProgram({ dataDir, installation }: Cluster, program: string, args: string[]): Promise<Child> {
  return startChild(join(installation.binDir, program), args, {
    name: "postgres",
    dataDir,
    cwd: "/",
    env: { PATH: process.env.PATH, LC_ALL: "C" } as unknown as NodeJS.ProcessEnv,
    stopSignal: "SIGINT",
    abortSignal: "SIGQUIT",
    ...installation.spawnOptions,
  });
}

/** The cluster gets its real name only when it is whole. */
async function initialise(cluster: Cluster): Promise<void> {
  const { folder, url, installation } = cluster;
  rmSync(join(folder, "data.new"), { recursive: true, force: true, maxRetries: 5 });
  // PostgreSQL's user may not be ours. The 0700 folder keeps everyone else from this file.
  writeFileSync(join(folder, "password"), url.password);
  chmodSync(join(folder, "password"), 0o644);
  const initdb = await startProgram(cluster, "initdb", [
    `--pgdata=${installation.folderPath}/data.new`,
    `--pwfile=${installation.folderPath}/password`,
    `--username=${url.username}`,
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
  ]);
  const ending = await initdb.exited;
  rmSync(join(folder, "password"));
  if (ending !== "exit code 0") {
    throw new StartError(`The database was not created (${ending}). ${logTail(cluster.dataDir, "postgres")}`);
  }
  renameSync(join(folder, "data.new"), join(folder, "data"));
}

/** A killed server's backends leave on their own, and until they have, PostgreSQL refuses to start. */
async function startWhenBackendsAreGone(cluster: Cluster, triesLeft = 40): Promise<Child> {
  // The data folder's lock already rules out a second server, and the id in this file may be another process's by now.
  rmSync(join(cluster.folder, "data/postmaster.pid"), { force: true });
  const settings = Object.entries({ ...SETTINGS, port: cluster.url.port }).map(
    ([key, value]) => `--${key}=${value}`,
  );
  const server = await startProgram(cluster, "postgres", [
    "-D",
    `${cluster.installation.folderPath}/data`,
    ...settings,
  ]);
  try {
    await server.waitUntil(() => ensureDatabase(cluster.url));
    return server;
  } catch (error) {
    const lastLines = (error as Error).message.split("\n").slice(-4).join("\n");
    if (triesLeft === 0 || !lastLines.includes("pre-existing shared memory block")) throw error;
    await sleep(250);
    return startWhenBackendsAreGone(cluster, triesLeft - 1);
  }
}

async function ensureDatabase(url: URL): Promise<boolean> {
  const name = url.pathname.slice(1);
  const client = new pg.Client({ connectionString: new URL("/postgres", url).href, ssl: false });
  // A lost connection also fails the query, which is where it is handled.
  client.on("error", () => {});
  try {
    await client.connect();
    const { rowCount } = await client.query("select from pg_database where datname = $1", [name]);
    if (!rowCount) await client.query(`create database ${pg.escapeIdentifier(name)}`);
    return true;
  } finally {
    await client.end();
  }
}
