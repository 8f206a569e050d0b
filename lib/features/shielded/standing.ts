import { sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { waitUntil } from "@/lib/core/db/wait-until";
import type { ApprovalPolicy } from "@/lib/protocol/shielded/api";
import { refusal } from "./errors";
import { type Pool, poolSignal } from "./pools";

/** How far a pool's tables have come. */
export type Standing = {
  block: number;
  /** Whether they hold all that the watcher has read. */
  current: boolean;
  /** Of the last block that the watcher has read. */
  timestamp: number;
  policy: ApprovalPolicy;
  notes: number;
  deposits: number;
  exits: number;
  /** How many times the association has been set, and how many deposits it now reaches. */
  associations: number;
  associationSize: number;
  stateRoot: bigint;
  associationRoot: bigint;
  /** Changes whenever the feed does. */
  version: string;
};

const SYNC_WAIT_MS = 5000;

/** One statement, which reads the last row of each table. */
export async function readStanding(db: Db, { id }: Pick<Pool, "id">): Promise<Standing> {
  const [network] = id.split(" ");
  type Row = Omit<Standing, "stateRoot" | "associationRoot"> & { stateRoot: string; associationRoot: string };
  const { rows } = await db.execute<Row>(sql`
    select coalesce(p.block, -1)::float8 as block, coalesce(p.block = w.number, false) as current,
      coalesce(w.timestamp, 0)::float8 as timestamp, coalesce(p.policy, 'automatic') as policy,
      coalesce(n.index + 1, 0) as notes, coalesce(d.index + 1, 0) as deposits, coalesce(e.index + 1, 0) as exits,
      coalesce(a.index + 1, 0) as associations, coalesce(a.size, 0) as "associationSize",
      coalesce(n.root, 0) as "stateRoot", coalesce(a.root, 0) as "associationRoot",
      concat_ws(' ', n.index, n.block_hash, a.index, a.block_hash, e.index, e.block_hash) as version
    from (select) one
    left join shielded_pools p on p.id = ${id}
    left join (select * from watcher_blocks where network = ${network} order by number desc limit 1) w on true
    left join (select * from shielded_notes where pool = ${id} order by index desc limit 1) n on true
    left join (select * from shielded_deposits where pool = ${id} order by index desc limit 1) d on true
    left join (select * from shielded_exits where pool = ${id} order by index desc limit 1) e on true
    left join (select * from shielded_associations where pool = ${id} order by index desc limit 1) a on true`);
  const [row] = rows as [Row];
  return { ...row, stateRoot: BigInt(row.stateRoot), associationRoot: BigInt(row.associationRoot) };
}

/** Refuses to answer from tables that lack part of the pool's past. */
export async function requireCurrent({ db, signals }: Core, pool: Pool): Promise<Standing> {
  const standing = await waitUntil(signals, poolSignal(pool), { timeoutMs: SYNC_WAIT_MS }, async () => {
    const found = await readStanding(db, pool);
    return found.current ? found : undefined;
  });
  if (standing) return standing;
  throw refusal("pool_syncing", "The gateway is still reading this pool's history. Try again shortly.");
}

/** Runs several reads on one state of the tables. */
export function inSnapshot<T>(
  db: Db,
  pool: Pick<Pool, "id">,
  read: (tx: Db, standing: Standing) => Promise<T>,
): Promise<T> {
  return transact(db, async (tx) => {
    await tx.execute(sql`set transaction isolation level repeatable read, read only`);
    return read(tx, await readStanding(tx, pool));
  });
}
