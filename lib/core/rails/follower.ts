import { and, eq, type SQL, sql } from "drizzle-orm";
import { type Loop, startLoop } from "../async/loop";
import type { Db } from "../db/connect";
import { lock, transact } from "../db/transact";
import { waitUntil } from "../db/wait-until";
import { callsSignal } from "../relayer/relayer";
import { forgetBlocksBefore, readCursor } from "../watcher/blocks";
import { watcherBlocks } from "../watcher/tables";
import { progressSignal } from "../watcher/watcher";
import { type AuthorizationId, authorizationKey, type Rail, type RailListener, type Use } from "./rail";
import type { Ground } from "./station";
import { followedAuthorizations as followed } from "./tables";

export type Head = { number: number; timestamp: number };

export type Followed<Detail> = AuthorizationId & { detail: Detail; fromBlock: number };

/** A chain that never takes a block back. A node that cannot say for certain must make these throw. */
export type Source<Detail> = {
  head: () => Promise<Head>;
  /** Every use of these up to `block`, whoever sent it. */
  usesOf: (wanted: Followed<Detail>[], block: number) => Promise<Use[]>;
  /** Those of them that no block after `block` can use. */
  expiredOf: (wanted: Followed<Detail>[], block: number) => Promise<Followed<Detail>[]>;
};

export type Follower<Detail> = {
  rail: Pick<Rail, "listen" | "reach" | "findUse" | "outlives" | "usesBetween" | "signals">;
  /** Call it before the payment can reach the chain through us. */
  follow: (tx: Db, authorization: Followed<Detail>) => Promise<void>;
  placeCursor: () => Promise<void>;
  start: () => Loop;
};

const REACH_MS = 5000;

/** The watcher of a chain that is asked about the payments we know of. Every replica may run one; they take turns. */
export function createFollower<Detail>(ground: Ground, source: Source<Detail>): Follower<Detail> {
  const { network, db, signals, log } = ground;
  const listeners: RailListener[] = [];
  const confirmed = progressSignal(network.id);
  const read = (from: Db, which?: SQL): Promise<Followed<Detail>[]> =>
    from
      .select()
      .from(followed)
      .where(and(eq(followed.network, network.id), which)) as Promise<Followed<Detail>[]>;
  const cursor = async (from: Db): Promise<number> => (await readCursor(from, network.id))?.number ?? -1;

  const step = async (): Promise<void> => {
    // The head is read first: a payment that it holds was followed before it was sent, and so is among those read next.
    const head = await source.head();
    if (head.number <= (await cursor(db))) return;
    await transact(db, async (tx) => {
      await lock(tx, `watcher ${network.id}`);
      if (head.number <= (await cursor(tx))) return;
      const open = await read(tx, sql`${followed.open}`);
      const expired = open.length > 0 ? await source.expiredOf(open, head.number) : [];
      const uses = open.length > 0 ? await source.usesOf(open, head.number) : [];
      for (const listener of listeners) await listener.confirmed(tx, uses, head);
      await close(tx, network.id, [...uses, ...expired]);
      await storeCursor(tx, network.id, head);
      signals.raise(confirmed, tx);
    });
  };

  return {
    follow: async (tx, { asset, payer, nonce, detail, fromBlock }) => {
      await tx
        .insert(followed)
        .values({ network: network.id, asset, payer, nonce, detail, fromBlock })
        .onConflictDoUpdate({
          target: [followed.nonce, followed.payer, followed.asset, followed.network],
          set: { open: true },
        });
    },
    placeCursor: async () => {
      if ((await cursor(db)) < 0) await storeCursor(db, network.id, await source.head());
    },
    start: () => startLoop(log, "watcher", Math.min(1000, Math.max(50, network.blockTimeMs / 4)), step),
    rail: {
      signals: { submissions: callsSignal(network.id), confirmed },
      listen: (listener) => void listeners.push(listener),
      reach: async (block) => {
        await waitUntil(signals, confirmed, { timeoutMs: REACH_MS }, async () =>
          (await cursor(db)) >= block ? true : undefined,
        );
      },
      findUse: async (id, _block, asOf) => {
        const wanted = await read(db, isRow(id));
        if (wanted.length === 0) return "unused";
        const { number } = await source.head();
        const [use] = await source.usesOf(wanted, number);
        return use ?? (number < asOf ? "unconfirmed" : "unused");
      },
      outlives: async (id, block) => {
        const wanted = await read(db, and(isRow(id), sql`${followed.open}`));
        return wanted.length > 0 && (await source.expiredOf(wanted, block)).length === 0;
      },
      usesBetween: async (_from, to) => source.usesOf(await read(db), to),
    },
  };
}

function isRow({ asset, payer, nonce }: AuthorizationId): SQL | undefined {
  return and(eq(followed.nonce, nonce), eq(followed.payer, payer), eq(followed.asset, asset));
}

async function close(tx: Db, network: string, ended: AuthorizationId[]): Promise<void> {
  if (ended.length === 0) return;
  const key = sql`${followed.asset} || ' ' || ${followed.payer} || ' ' || ${followed.nonce}`;
  await tx
    .update(followed)
    .set({ open: false })
    .where(
      and(
        eq(followed.network, network),
        sql`${followed.open} and ${key} = any(${sql.param(ended.map(authorizationKey))})`,
      ),
    );
}

/** Only the first block and the newest are kept, as there is no reorg to find. */
async function storeCursor(tx: Db, network: string, { number, timestamp }: Head): Promise<void> {
  await tx.insert(watcherBlocks).values({ network, number, hash: "", timestamp }).onConflictDoNothing();
  await forgetBlocksBefore(tx, network, number);
}
