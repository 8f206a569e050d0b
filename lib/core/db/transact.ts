import { sql } from "drizzle-orm";
import type { Db } from "./connect";

const commitHooks = new WeakMap<Db, (() => void)[]>();

/** Runs `work` in a transaction. Inside it, use only `tx`: waiting for a second connection can starve the pool. */
export async function transact<T>(db: Db, work: (tx: Db) => Promise<T>): Promise<T> {
  const hooks: (() => void)[] = [];
  const result = await db.transaction((tx) => {
    commitHooks.set(tx, hooks);
    return work(tx);
  });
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
