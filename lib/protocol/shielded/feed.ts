import { type Address, bytesToBigInt, bytesToHex, getAddress, hexToBytes, numberToBytes } from "viem";

/*
 * The feed is everything public about a pool, laid out so that a client finds its note and reads its paths in place,
 * without naming it and without hashing. Each section is cut into pages. A full page never changes under its key;
 * the last, unfilled page of each section comes with the head.
 */

export const FEED_VERSION = 1;
export const FEED_DEPTH = 22;
export const PAGE_DEPTH = 10;
export const PAGE_SIZE = 2 ** PAGE_DEPTH;
/** The association tree's leaf for a deposit that is not approved. */
export const NOT_APPROVED = 1n;

/**
 * - `notes`: a record for each leaf of the state tree, then the page's nodes, level by level.
 * - `association`: the page's nodes.
 * - `exits`: nullifiers.
 */
export const SECTIONS = ["notes", "association", "exits"] as const;
export type Section = (typeof SECTIONS)[number];

const WORD = 32;
/** Where each part of a record starts. `tag` is a deposit's precommitment or a spend's nullifier. */
const AT = { tag: 0, kind: 32, value: 33, depositIndex: 49, depositor: 53 };
const RECORD = 73;
const KIND = { deposit: 0, spend: 1 };

/** `depositor` is the zero address for a paid request. */
export type FeedDeposit = {
  kind: "deposit";
  leafIndex: number;
  depositIndex: number;
  depositor: Address;
  value: bigint;
  precommitment: bigint;
};

/** `leafIndex` is its change note's. */
export type FeedSpend = { kind: "spend"; leafIndex: number; nullifier: bigint; amount: bigint };

/** `siblings[i]` is at level `i`, and 0 where the node has none. Bit 1 means that the node is on the right. */
export type MerklePath = { leaf: bigint; root: bigint; siblings: bigint[]; bits: number[] };

export type FeedHead = {
  pool: Address;
  block: number;
  sizes: Record<Section, number>;
  /** The keys of each section's full pages. */
  keys: Record<Section, string[]>;
};

/** The head's bytes. `top` is a tree's levels from `PAGE_DEPTH` up, and `pages` are its first full pages. */
export type HeadParts = Record<Section, { top: Uint8Array; tail: Uint8Array; pages: Uint8Array[] }>;

export class InvalidFeedError extends Error {
  override readonly name = "InvalidFeedError";
}

/** How many nodes a tree of `size` leaves has at `level`. A node with no sibling is repeated on the level above. */
export function widthAt(size: number, level: number): number {
  return Math.ceil(size / 2 ** level);
}

/** How many nodes lie on the levels from `from` up to, but not including, `level`. */
function nodesBelow(size: number, from: number, level: number): number {
  let count = 0;
  for (let below = from; below < level; below++) count += widthAt(size, below);
  return count;
}

export function encodeRecords(records: (FeedDeposit | FeedSpend)[]): Uint8Array {
  const bytes = new Uint8Array(records.length * RECORD);
  for (const [i, record] of records.entries()) {
    const put = (at: number, value: bigint | number, size: number): void =>
      bytes.set(numberToBytes(value, { size }), i * RECORD + at);
    bytes[i * RECORD + AT.kind] = KIND[record.kind];
    if (record.kind === "spend") {
      put(AT.tag, record.nullifier, WORD);
      put(AT.value, record.amount, 16);
    } else {
      put(AT.tag, record.precommitment, WORD);
      put(AT.value, record.value, 16);
      put(AT.depositIndex, record.depositIndex, 4);
      bytes.set(hexToBytes(record.depositor), i * RECORD + AT.depositor);
    }
  }
  return bytes;
}

/** Frames, each after its length in four bytes: the head as JSON, then each section's top, tail and pages. */
export function encodeHead(head: FeedHead, parts: HeadParts): Uint8Array[] {
  const carried = SECTIONS.map((section) => parts[section].pages.length);
  const frames = [
    new TextEncoder().encode(JSON.stringify({ version: FEED_VERSION, ...head, carried })),
    ...SECTIONS.flatMap((section) => [parts[section].top, parts[section].tail].concat(parts[section].pages)),
  ];
  return frames.flatMap((frame) => [numberToBytes(frame.length, { size: 4 }), frame]);
}

function decodeHead(bytes: Uint8Array): { head: FeedHead; parts: HeadParts } {
  const view = viewOf(bytes);
  let at = 0;
  const next = (): Uint8Array => {
    const start = at + 4;
    at = start > bytes.length ? Infinity : start + view.getUint32(at);
    if (at > bytes.length) throw new InvalidFeedError("The pool's feed is cut off.");
    return bytes.subarray(start, at);
  };
  const { version, carried, ...head } = JSON.parse(new TextDecoder().decode(next())) as FeedHead & {
    version: number;
    carried: number[];
  };
  if (version !== FEED_VERSION)
    throw new InvalidFeedError(`The pool's feed has version ${version}. Update meterlock to read it.`);
  const parts = SECTIONS.map((section, i) => [
    section,
    { top: next(), tail: next(), pages: Array.from({ length: carried[i] ?? 0 }, next) },
  ]);
  return { head, parts: Object.fromEntries(parts) as HeadParts };
}

export type Feed = {
  pool: Address;
  block: number;
  sizes: Record<Section, number>;
  /** Oldest first. Anyone can copy a precommitment into a deposit of their own, so there may be several. */
  findDeposits: (precommitment: bigint) => FeedDeposit[];
  findSpend: (nullifier: bigint) => FeedSpend | undefined;
  hasExited: (nullifier: bigint) => boolean;
  statePath: (leafIndex: number) => MerklePath;
  /** `undefined` if the set does not reach this deposit yet. If it is left out, its leaf is `NOT_APPROVED`. */
  associationPath: (depositIndex: number) => MerklePath | undefined;
};

/** The full pages of one pool, kept between loads. */
export type PageCache = Map<string, Uint8Array>;

/**
 * Loads all of a pool's feed, so that what is asked for says nothing of any note. `get` fetches a path under the
 * pool's. If it fails with `stale_page`, load again.
 */
export async function loadFeed(
  get: (path: string) => Promise<Uint8Array>,
  cache: PageCache = new Map(),
): Promise<Feed> {
  const { head, parts } = decodeHead(await get(cache.size === 0 ? "/feed?whole=true" : "/feed"));
  const current = new Set<string>();
  const load = async (section: Section): Promise<Uint8Array[]> => {
    const full = head.keys[section].map(async (key, page) => {
      const path = `/feed/${section}/${page}/${key}`;
      const bytes = parts[section].pages[page] ?? cache.get(path) ?? (await get(path));
      checkLength(section, bytes, PAGE_SIZE);
      cache.set(path, bytes);
      current.add(path);
      return bytes;
    });
    const pages = await Promise.all(full);
    checkLength(section, parts[section].tail, head.sizes[section] - pages.length * PAGE_SIZE);
    return [...pages, parts[section].tail];
  };
  const [notes, association, exits] = await Promise.all([load("notes"), load("association"), load("exits")]);
  for (const path of cache.keys()) if (!current.has(path)) cache.delete(path);

  const { sizes } = head;
  const records = (tag: bigint, kind: number): { leafIndex: number; bytes: Uint8Array }[] =>
    search(notes, sizes.notes, RECORD, tag)
      .filter(({ bytes }) => bytes[AT.kind] === kind)
      .map(({ index, bytes }) => ({ leafIndex: index, bytes }));
  const valueOf = (bytes: Uint8Array): bigint => bytesToBigInt(bytes.subarray(AT.value, AT.depositIndex));

  return {
    pool: head.pool,
    block: head.block,
    sizes,
    findDeposits: (precommitment) =>
      records(precommitment, KIND.deposit).map(({ leafIndex, bytes }) => ({
        kind: "deposit",
        leafIndex,
        depositIndex: viewOf(bytes).getUint32(AT.depositIndex),
        depositor: getAddress(bytesToHex(bytes.subarray(AT.depositor))),
        value: valueOf(bytes),
        precommitment,
      })),
    findSpend: (nullifier) => {
      const [found] = records(nullifier, KIND.spend);
      return found && { kind: "spend", leafIndex: found.leafIndex, nullifier, amount: valueOf(found.bytes) };
    },
    hasExited: (nullifier) => search(exits, sizes.exits, WORD, nullifier).length > 0,
    statePath: (leafIndex) => readPath(notes, parts.notes.top, sizes.notes, RECORD, leafIndex),
    associationPath: (depositIndex) =>
      depositIndex < sizes.association
        ? readPath(association, parts.association.top, sizes.association, 0, depositIndex)
        : undefined,
  };
}

function checkLength(section: Section, page: Uint8Array, count: number): void {
  const nodes = nodesBelow(count, 0, PAGE_DEPTH) * WORD;
  const expected = { notes: count * RECORD + nodes, association: nodes, exits: count * WORD }[section];
  if (page.length !== expected) throw new InvalidFeedError(`A page of the pool's ${section} is cut off.`);
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function countIn(size: number, page: number): number {
  return Math.min(PAGE_SIZE, size - page * PAGE_SIZE);
}

/** The entries that begin with `tag`. Four bytes rule out almost all, so none is parsed. */
function search(
  pages: Uint8Array[],
  size: number,
  stride: number,
  tag: bigint,
): { index: number; bytes: Uint8Array }[] {
  const ending = Number(BigInt.asIntN(32, tag));
  const found: { index: number; bytes: Uint8Array }[] = [];
  for (const [page, bytes] of pages.entries()) {
    const view = viewOf(bytes);
    for (let i = 0, count = countIn(size, page); i < count; i++) {
      const at = i * stride;
      if (view.getInt32(at + WORD - 4) === ending && bytesToBigInt(bytes.subarray(at, at + WORD)) === tag)
        found.push({ index: page * PAGE_SIZE + i, bytes: bytes.subarray(at, at + stride) });
    }
  }
  return found;
}

function readPath(
  pages: Uint8Array[],
  top: Uint8Array,
  size: number,
  recordSize: number,
  index: number,
): MerklePath {
  const page = index >> PAGE_DEPTH;
  const bytes = pages[page];
  if (!bytes || index >= size) throw new InvalidFeedError(`The pool's feed has no leaf ${index}.`);
  if (top.length !== nodesBelow(size, PAGE_DEPTH, FEED_DEPTH + 1) * WORD)
    throw new InvalidFeedError("The top of one of the pool's trees is cut off.");
  const count = countIn(size, page);
  return pathOf(size, index, (level, position) => {
    const [source, at] =
      level < PAGE_DEPTH
        ? [
            bytes,
            count * recordSize + (nodesBelow(count, 0, level) + (position % (PAGE_SIZE >> level))) * WORD,
          ]
        : [top, (nodesBelow(size, PAGE_DEPTH, level) + position) * WORD];
    return bytesToBigInt(source.subarray(at, at + WORD));
  });
}

/** The path of leaf `index` in a tree of `size` leaves, whose nodes `nodeAt` gives. */
export function pathOf(
  size: number,
  index: number,
  nodeAt: (level: number, position: number) => bigint,
): MerklePath {
  const levels = Array.from({ length: FEED_DEPTH }, (_, level) => level);
  return {
    leaf: nodeAt(0, index),
    root: nodeAt(FEED_DEPTH, 0),
    siblings: levels.map((level) => {
      const position = (index >> level) ^ 1;
      return position < widthAt(size, level) ? nodeAt(level, position) : 0n;
    }),
    bits: levels.map((level) => (index >> level) & 1),
  };
}
