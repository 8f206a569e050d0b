import { sql } from "drizzle-orm";
import pg from "pg";
import { startLoop } from "../async/loop";
import type { Db } from "../db/connect";
import type { Log } from "../log";
import type { Vault } from "./vault";

/** A running `serve` or `worker`, and the ids of its master keys. */
export type KeyHolder = { seals: string; opens: string[] };

export type Holding = { stop: () => Promise<void> };

// A process holds a shared lock for each of its keys, named by one of these tags and the key's id: 64 bits in all.
// PostgreSQL drops the locks with the connection, so the list is right after a kill -9 and is in no backup.
const SEALS = "4d53";
const OPENS = "4d4f";

/** Shows other processes which master keys this one has, until it is stopped. */
export async function holdKeys(databaseUrl: string, keyIds: Vault["keyIds"], log: Log): Promise<Holding> {
  const names = [SEALS + keyIds[0], ...keyIds.map((id) => OPENS + id)];
  let held: pg.Client | undefined;

  const hold = async (): Promise<void> => {
    if (held) return;
    const client = new pg.Client({
      connectionString: databaseUrl,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      connectionTimeoutMillis: 10_000,
    });
    client.on("error", () => {}).on("end", () => held === client && (held = undefined));
    try {
      await client.connect();
      // So that the locks of a machine that has vanished end within half a minute.
      await client.query(
        "set tcp_keepalives_idle = 15; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3",
      );
      await client.query(
        "select pg_advisory_lock_shared(('x' || name)::bit(64)::bigint) from unnest($1::text[]) name",
        [names],
      );
      held = client;
    } catch (error) {
      await client.end();
      throw error;
    }
  };

  await hold();
  const loop = startLoop(log, "master keys", 1000, hold);
  return {
    stop: async () => {
      await loop.stop();
      await held?.end();
    },
  };
}

export async function readKeyHolders(db: Db): Promise<KeyHolder[]> {
  const { rows } = await db.execute<{ names: string[] }>(sql`
    select array_agg(to_hex(classid::bigint) || lpad(to_hex(objid::bigint), 8, '0')) as names from pg_locks
    where locktype = 'advisory' and mode = 'ShareLock' and objsubid = 1
      and database = (select oid from pg_database where datname = current_database())
    group by pid`);
  return rows.flatMap(({ names }) => {
    const tagged = (tag: string): string[] =>
      names.filter((name) => name.startsWith(tag)).map((name) => name.slice(tag.length));
    return tagged(SEALS).map((seals) => ({ seals, opens: tagged(OPENS) }));
  });
}
