import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type { PoolClient } from "pg";
import { oncePer } from "../async/memoize";
import { type Db, poolOf } from "./connect";

const onClient = oncePer((client: PoolClient): Db => drizzle(client));

const commitHooks = new WeakMap<Db, (() => void)[]>();

/** Runs `work` in a transaction on a pool. Inside it, use only `tx`: waiting for a second connection can starve the pool. */
export async function transact<T>(db: Db, work: (tx: Db) => Promise<T>): Promise<T> {
  const hooks: (() => void)[] = [];
  // Drizzle's own checkout never gives a connection back if BEGIN fails on it.
  const client = await poolOf(db).connect();
  const result = await onClient(client)
    .transaction((tx) => {
      commitHooks.set(tx, hooks);
      return work(tx);
    })
    .finally(() => client.release());
  for (const hook of hooks) hook();
  return result;
}

/** Runs `hook` once `db`'s transaction has committed, or now if `db` is not a transaction. */
export function afterCommit(db: Db, hook: () => void): void {
  const hooks = commitHooks.get(db);
  if (hooks) hooks.push(hook);
  else hook();
}

/** Waits for a named lock, shared by all replicas and held until the transaction ends. */
export async function lock(tx: Db, name: string): Promise<void> {
  await tx.execute(sql`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`);
}
