import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, inArray, lt, sql } from "drizzle-orm";
import { batched } from "../async/batch";
import { oncePer } from "../async/memoize";
import type { Core } from "../core";
import { NOW } from "../db/columns";
import type { Db } from "../db/connect";
import { leaseEnd } from "../db/lease";
import type { Reply } from "../http/message";
import { encodeReply, replayOf } from "./record-reply";
import { idempotentCalls } from "./tables";

/** A whole reply, and a digest of the request that may have it again. */
export type Keepsake = { reply: Reply & { body: Buffer }; request: string };

/** A caller can have a reply, and ask again, a moment before its sender has forgotten it. */
const GRACE_POLLS = 20;
const POLL_MS = 50;

/**
 * Prepares the write that keeps a reply under `id` until it is sent, or that drops what an earlier try kept.
 * The reply is its sender's for one lease, and after that is taken to be lost.
 */
export async function keeping(
  { vault }: Core,
  id: string,
  keepsake: Keepsake | undefined,
): Promise<(tx: Db) => Promise<unknown>> {
  if (!keepsake) return (tx) => tx.delete(idempotentCalls).where(eq(idempotentCalls.id, id));
  const kept = {
    fingerprint: keepsake.request,
    sealedReply: await vault.seal(encodeReply(keepsake.reply, keepsake.reply.body), id),
    leaseUntil: leaseEnd(),
  };
  return (tx) =>
    tx
      .insert(idempotentCalls)
      .values({ id, ...kept })
      .onConflictDoUpdate({ target: idempotentCalls.id, set: kept });
}

const forgetterOf = oncePer(({ db }: Core) =>
  batched(500, async (ids: string[]): Promise<void[]> => {
    await db.delete(idempotentCalls).where(inArray(idempotentCalls.id, ids));
    return [];
  }),
);

export function forgetReply(core: Core, id: string): void {
  forgetterOf(core)(id).catch((err: unknown) => core.log.warn({ err }, "a sent answer is still kept"));
}

export async function isKept({ db }: Core, id: string): Promise<boolean> {
  return (await db.$count(idempotentCalls, eq(idempotentCalls.id, id))) > 0;
}

function keptFor(id: string, request: string): ReturnType<typeof and> {
  return and(eq(idempotentCalls.id, id), eq(idempotentCalls.fingerprint, request));
}

/** A kept reply, whoever may be sending it. */
export async function readKeptReply(
  { db, vault }: Core,
  id: string,
  request: string,
): Promise<Reply | undefined> {
  const [row] = await db.select().from(idempotentCalls).where(keptFor(id, request));
  return row?.sealedReply ? replayOf(await vault.open(row.sealedReply, id)) : undefined;
}

/** Becomes the sender of a reply that was lost. It is `sending` while its last sender may yet live. */
export async function takeLostReply(
  { db, vault }: Core,
  id: string,
  request: string,
): Promise<Reply | "sending" | undefined> {
  for (let polls = 0; polls < GRACE_POLLS; polls++) {
    const [row] = await db
      .select({ lost: sql<boolean>`${idempotentCalls.leaseUntil} < ${NOW}` })
      .from(idempotentCalls)
      .where(keptFor(id, request));
    if (!row) return undefined;
    const [taken] = row.lost
      ? await db
          .update(idempotentCalls)
          .set({ leaseUntil: leaseEnd() })
          .where(and(keptFor(id, request), lt(idempotentCalls.leaseUntil, NOW)))
          .returning()
      : [];
    if (taken?.sealedReply) return replayOf(await vault.open(taken.sealedReply, id));
    await sleep(POLL_MS);
  }
  return "sending";
}
