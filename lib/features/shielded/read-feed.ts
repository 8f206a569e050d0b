import { and, asc, between, eq, sql } from "drizzle-orm";
import type { Address } from "viem";
import type { Db } from "@/lib/core/db/connect";
import {
  encodeHead,
  encodeRecords,
  FEED_DEPTH,
  type FeedDeposit,
  type FeedHead,
  type FeedSpend,
  type HeadParts,
  PAGE_DEPTH,
  PAGE_SIZE,
  type Section,
  SECTIONS,
} from "@/lib/protocol/shielded/feed";
import { refusal } from "./errors";
import { inSnapshot, type Standing } from "./standing";
import { shieldedDeposits, shieldedExits, shieldedNotes } from "./tables";
import { associationTree, readLevels, readNodes, stateTree, toWord } from "./tree";

/** A page is at most 140 kB. */
const KEPT_PAGES = 256;
/** How many full pages of each section a `whole` head carries. */
const CARRIED_PAGES = 16;
const KEY_DIGITS = 32;

type Source = { id: string; pool: Address };
type Built = { version: string; head: FeedHead; parts: HeadParts };

export type FeedReader = {
  head: (standing: Standing, whole: boolean) => Promise<Buffer>;
  /** Throws `stale_page` unless this is the key of a full page. */
  page: (section: Section, page: number, key: string) => Promise<Buffer>;
};

/** Builds a pool's feed from the tables, and keeps the newest head and the pages last asked for. */
export function createFeedReader(db: Db, source: Source): FeedReader {
  const pages = new Map<string, Promise<Buffer>>();
  let newest: { version: string; built: Promise<Built> } | undefined;

  const page: FeedReader["page"] = (section, number, key) => {
    const name = `${section} ${number} ${key}`;
    const bytes = pages.get(name) ?? inSnapshot(db, source, (tx, standing) => buildFull(tx, standing));
    async function buildFull(tx: Db, standing: Standing): Promise<Buffer> {
      const isFull = (number + 1) * PAGE_SIZE <= sizesOf(standing)[section];
      if (!isFull || (await readKeys(tx, source.id, section, [number]))[0] !== key)
        throw refusal("stale_page", "This page of the feed has changed. Read the feed's head again.");
      return buildPage(tx, source.id, section, number, PAGE_SIZE);
    }
    pages.delete(name);
    pages.set(name, bytes);
    // Only a page that exists may push out another.
    bytes.then(
      () => [...pages.keys()].slice(0, -KEPT_PAGES).map((oldest) => pages.delete(oldest)),
      () => pages.delete(name),
    );
    return bytes;
  };

  return {
    page,
    head: async ({ version, block }, whole) => {
      if (newest?.version !== version) {
        const entry = { version, built: inSnapshot(db, source, (tx, now) => buildHead(tx, source, now)) };
        newest = entry;
        entry.built.then(
          (built) => (entry.version = built.version),
          () => (entry.version = "failed"),
        );
      }
      const { head, parts } = await newest.built;
      const carried = { ...parts };
      for (const section of whole ? SECTIONS : []) {
        const keys = head.keys[section].slice(0, CARRIED_PAGES);
        const full = await Promise.all(keys.map((key, number) => page(section, number, key)));
        carried[section] = { ...parts[section], pages: full };
      }
      return Buffer.concat(encodeHead({ ...head, block: Math.max(block, head.block) }, carried));
    },
  };
}

function sizesOf({ notes, associationSize, exits }: Standing): Record<Section, number> {
  return { notes, association: associationSize, exits };
}

async function buildHead(tx: Db, { id, pool }: Source, standing: Standing): Promise<Built> {
  const sizes = sizesOf(standing);
  const trees = { notes: stateTree(id), association: associationTree(id), exits: undefined };
  const [keys, parts] = [{} as FeedHead["keys"], {} as HeadParts];
  for (const section of SECTIONS) {
    const [size, tree] = [sizes[section], trees[section]];
    const full = Math.floor(size / PAGE_SIZE);
    keys[section] = await readKeys(tx, id, section, [...Array(full).keys()]);
    parts[section] = {
      top: tree
        ? await readLevels(tx, tree, { from: PAGE_DEPTH, below: FEED_DEPTH + 1 }, { first: 0, count: size })
        : new Uint8Array(),
      tail: await buildPage(tx, id, section, full, size % PAGE_SIZE),
      pages: [],
    };
  }
  return { version: standing.version, head: { pool, block: standing.block, sizes, keys }, parts };
}

/** A page's key fixes its bytes: it is the root over its leaves, or the hash of the block with its last event. */
async function readKeys(tx: Db, pool: string, section: Section, pages: number[]): Promise<string[]> {
  if (pages.length === 0) return [];
  if (section === "association") {
    const places = pages.map((position) => ({ level: PAGE_DEPTH, position }));
    const nodeAt = await readNodes(tx, associationTree(pool), places);
    return pages.map((page) => toWord(nodeAt(PAGE_DEPTH, page)).toString("hex").slice(-KEY_DIGITS));
  }
  const table = section === "notes" ? shieldedNotes : shieldedExits;
  const lasts = pages.map((page) => (page + 1) * PAGE_SIZE - 1);
  const rows = await tx
    .select({ hash: table.blockHash })
    .from(table)
    .where(and(eq(table.pool, pool), sql`${table.index} = any(${sql.param(lasts)}::int[])`))
    .orderBy(asc(table.index));
  return rows.map(({ hash }) => hash.slice(-KEY_DIGITS));
}

async function buildPage(
  tx: Db,
  pool: string,
  section: Section,
  page: number,
  count: number,
): Promise<Buffer> {
  if (count === 0) return Buffer.alloc(0);
  const first = page * PAGE_SIZE;
  const last = first + count - 1;
  const nodes = (tree: string): Promise<Buffer> =>
    readLevels(tx, tree, { from: 0, below: PAGE_DEPTH }, { first, count });
  if (section === "association") return nodes(associationTree(pool));
  if (section === "notes")
    return Buffer.concat([
      encodeRecords(await readRecords(tx, pool, first, last)),
      await nodes(stateTree(pool)),
    ]);
  const exits = await tx
    .select({ nullifier: shieldedExits.nullifier })
    .from(shieldedExits)
    .where(and(eq(shieldedExits.pool, pool), between(shieldedExits.index, first, last)))
    .orderBy(asc(shieldedExits.index));
  return Buffer.concat(exits.map(({ nullifier }) => toWord(nullifier)));
}

async function readRecords(
  tx: Db,
  pool: string,
  first: number,
  last: number,
): Promise<(FeedDeposit | FeedSpend)[]> {
  const { leafIndex, index: depositIndex, depositor, value, precommitment } = shieldedDeposits;
  const deposits = await tx
    .select({ kind: sql<"deposit">`'deposit'`, leafIndex, depositIndex, depositor, value, precommitment })
    .from(shieldedDeposits)
    .where(and(eq(shieldedDeposits.pool, pool), between(leafIndex, first, last)));
  const notes = await tx
    .select({ index: shieldedNotes.index, nullifier: shieldedNotes.nullifier, amount: shieldedNotes.amount })
    .from(shieldedNotes)
    .where(and(eq(shieldedNotes.pool, pool), between(shieldedNotes.index, first, last)));
  const spends = notes.flatMap(({ index, nullifier, amount }): FeedSpend[] =>
    nullifier === null || amount === null ? [] : [{ kind: "spend", leafIndex: index, nullifier, amount }],
  );
  return [...deposits, ...spends].toSorted((a, b) => a.leafIndex - b.leafIndex);
}
