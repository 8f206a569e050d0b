import { setImmediate as breathe } from "node:timers/promises";
import { sql } from "drizzle-orm";
import { poseidon2 } from "poseidon-lite/poseidon2";
import type { Db } from "@/lib/core/db/connect";
import { FEED_DEPTH, type MerklePath, pathOf, widthAt } from "@/lib/protocol/shielded/feed";
import { shieldedNodes } from "./tables";

/** A lean incremental Merkle tree in the database, by its name there. */
export type Tree = string;

export const stateTree = (pool: string): Tree => `${pool} state`;
export const associationTree = (pool: string): Tree => `${pool} association`;

export type Place = { level: number; position: number };
export type Node = Place & { hash: bigint };

const LEVELS = Array.from({ length: FEED_DEPTH + 1 }, (_, level) => level);
const ROWS_AT_ONCE = 5000;
/** A hash takes about a third of a millisecond, and requests wait meanwhile. */
const HASHES_AT_ONCE = 32;

export function toWord(value: bigint): Buffer {
  return Buffer.from(value.toString(16).padStart(64, "0"), "hex");
}

/** Reads these nodes, each by its key, and gives a way to look them up. */
export async function readNodes(
  db: Db,
  tree: Tree,
  places: Place[],
): Promise<(level: number, position: number) => bigint> {
  const { rows } = await db.execute<Place & { hash: string | null }>(sql`
    select level, position, (
      select encode(hash, 'hex') from ${shieldedNodes} n
      where n.tree = ${tree} and n.level = wanted.level and n.position = wanted.position
    ) as hash
    from unnest(
      ${sql.param(places.map(({ level }) => level))}::smallint[],
      ${sql.param(places.map(({ position }) => position))}::int[]
    ) wanted(level, position)`);
  const found = new Map(rows.map(({ level, position, hash }) => [`${level} ${position}`, hash]));
  return (level, position) => {
    const hash = found.get(`${level} ${position}`);
    if (!hash) throw new Error(`The tree "${tree}" lacks node ${position} of level ${level}.`);
    return BigInt(`0x${hash}`);
  };
}

/** The nodes over a run of leaves, level by level, as 32 bytes each. `first` must start a subtree of each level. */
export async function readLevels(
  db: Db,
  tree: Tree,
  levels: { from: number; below: number },
  leaves: { first: number; count: number },
): Promise<Buffer> {
  const { rows } = await db.execute<{ nodes: Buffer | null }>(sql`
    select (
      select string_agg(hash, ''::bytea order by position) from ${shieldedNodes} n
      where n.tree = ${tree} and n.level = l
        and n.position between ${leaves.first}::int >> l and ${leaves.first + leaves.count - 1}::int >> l
    ) as nodes
    from generate_series(${levels.from}::int, ${levels.below - 1}::int) l order by l`);
  return Buffer.concat(rows.flatMap(({ nodes }) => nodes ?? []));
}

export async function readPath(db: Db, tree: Tree, size: number, index: number): Promise<MerklePath> {
  const places = LEVELS.flatMap((level) =>
    [index >> level, (index >> level) ^ 1].map((position) => ({ level, position })),
  );
  return pathOf(size, index, await readNodes(db, tree, places));
}

/**
 * The nodes that change if the tree is given `size` leaves and these new values, the root last. Every leaf past
 * its present size must be among them. Nothing is written.
 */
export async function planNodes(
  db: Db,
  tree: Tree,
  size: number,
  leaves: Map<number, bigint>,
): Promise<Node[]> {
  if (size === 0) return [];
  // The last leaf's path is always worked out again, which is all that a tree that shrinks needs.
  let positions = new Set([...leaves.keys(), size - 1].filter((position) => position < size));
  const kept: Place[] = leaves.has(size - 1) ? [] : [{ level: 0, position: size - 1 }];
  const changing = LEVELS.map((level) => {
    const here = positions;
    for (const position of here)
      if (!here.has(position ^ 1) && (position ^ 1) < widthAt(size, level))
        kept.push({ level, position: position ^ 1 });
    positions = new Set([...here].map((position) => position >> 1));
    return here;
  });
  const stored = await readNodes(db, tree, kept);

  const nodes: Node[] = [];
  let below = leaves;
  for (const [level, here] of changing.entries()) {
    const child = (position: number): bigint =>
      below.get(position) ?? stored(Math.max(0, level - 1), position);
    const hashes = new Map<number, bigint>();
    for (const position of here) {
      const left = level === 0 ? position : 2 * position;
      const paired = level > 0 && left + 1 < widthAt(size, level - 1);
      const hash = paired ? poseidon2([child(left), child(left + 1)]) : child(left);
      hashes.set(position, hash);
      if (nodes.push({ level, position, hash }) % HASHES_AT_ONCE === 0) await breathe();
    }
    below = hashes;
  }
  return nodes;
}

/** An empty tree's root is 0. */
export function plannedRoot(nodes: Node[]): bigint {
  return nodes.at(-1)?.hash ?? 0n;
}

/** Grows, changes or cuts back a tree, as `planNodes` says, and returns its root. */
export async function writeLeaves(
  tx: Db,
  tree: Tree,
  size: number,
  leaves: Map<number, bigint> = new Map(),
): Promise<bigint> {
  const nodes = await planNodes(tx, tree, size, leaves);
  const past = LEVELS.map((level) => sql`(level = ${level} and position >= ${widthAt(size, level)})`);
  const isCut = sql`exists (select from ${shieldedNodes} where tree = ${tree} and level = 0 and position = ${size})`;
  await tx.execute(
    sql`delete from ${shieldedNodes} where ${isCut} and tree = ${tree} and (${sql.join(past, sql` or `)})`,
  );
  for (let i = 0; i < nodes.length; i += ROWS_AT_ONCE) {
    const some = nodes.slice(i, i + ROWS_AT_ONCE);
    await tx.execute(sql`
      insert into ${shieldedNodes} (tree, level, position, hash)
      select ${tree}, * from unnest(
        ${sql.param(some.map(({ level }) => level))}::smallint[],
        ${sql.param(some.map(({ position }) => position))}::int[],
        ${sql.param(some.map(({ hash }) => toWord(hash)))}::bytea[]
      )
      on conflict (tree, level, position) do update set hash = excluded.hash`);
  }
  return plannedRoot(nodes);
}
