import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, isNull, lt, or } from "drizzle-orm";
import type { Core } from "../core";
import { NOW, secondsFromNow } from "../db/columns";
import { keepLease, leaseEnd } from "../db/lease";
import { ApiError, ERROR_HEADER, RETRY_SOON } from "../http/errors";
import type { Reply } from "../http/message";
import type { Task } from "../jobs";
import { isKept } from "./kept-reply";
import { recordReply, replayOf } from "./record-reply";
import { idempotentCalls } from "./tables";

/** What a call remembers of its payment between tries, so that a retry never signs a second one. */
export type Memory = { recalled: string | null; remember: (payment: string) => Promise<void> };

type KeyKind = { name: string; mismatchStatus: number; busyCode: string };

const HEADER: KeyKind = { name: "Idempotency-Key", mismatchStatus: 422, busyCode: "request_in_progress" };

export type IdempotentRequest = {
  /** Keys of different owners never meet. */
  owner: string;
  key: string;
  /** What the caller knows the key as, and how its misuse is answered. By default an `Idempotency-Key`. */
  kind?: KeyKind;
  /** Whatever makes it the same request. */ parts: string[];
};

const KEPT_SECONDS = 24 * 3600;
/** A caller can have the last byte of an answer a moment before that answer is stored. */
const GRACE_POLLS = 5;

export const forgetIdempotentCalls: Task<Core> = {
  name: "forget_idempotent_calls",
  schedule: "17 * * * *",
  run: async ({ background }) => {
    await background.db
      .delete(idempotentCalls)
      .where(lt(idempotentCalls.createdAt, secondsFromNow(-KEPT_SECONDS)));
  },
};

export function isKnownKey(core: Core, owner: string, key: string): Promise<boolean> {
  return isKept(core, digest([owner, key]));
}

/** Runs a call once for each key, and replays its answer after that. */
export async function runOnce(
  core: Core,
  request: IdempotentRequest,
  run: (memory: Memory) => Promise<Reply>,
): Promise<Reply> {
  if (request.key.length > 255)
    throw new ApiError(400, "invalid_request", "Idempotency-Key is longer than 255 characters.");
  const { db, vault } = core;
  const id = digest([request.owner, request.key]);
  const lease = randomUUID();
  const row = await takeTurn(core, id, digest(request.parts), lease, request.kind ?? HEADER);
  if (row.sealedReply) return replayOf(await vault.open(row.sealedReply, id));

  const ours = and(eq(idempotentCalls.id, id), eq(idempotentCalls.lease, lease));
  const stopRenewing = keepLease(() =>
    core.background.db.update(idempotentCalls).set({ leaseUntil: leaseEnd() }).where(ours),
  );
  const finish = async (encoded: string | null): Promise<void> => {
    stopRenewing();
    try {
      await db
        .update(idempotentCalls)
        .set({ lease: null, sealedReply: encoded && (await vault.seal(encoded, id)) })
        .where(ours);
    } catch (error) {
      core.log.warn({ err: error }, "an answer was not stored for replay");
    }
  };

  try {
    const reply = await run({
      recalled: row.sealedPayment && (await vault.open(row.sealedPayment, id)),
      remember: async (payment) => {
        const saved = await db
          .update(idempotentCalls)
          .set({ sealedPayment: await vault.seal(payment, id) })
          .where(ours);
        if (saved.rowCount !== 1) throw inProgress(request.kind ?? HEADER);
      },
    });
    const worthRetrying =
      reply.status >= 500 || reply.status === 429 || reply.headers[ERROR_HEADER] !== undefined;
    if (!worthRetrying) return await recordReply(reply, finish);
    await finish(null);
    return reply;
  } catch (error) {
    await finish(null);
    throw error;
  }
}

/** Gives the row with its stored answer, or leased to this request. */
async function takeTurn(
  { db }: Core,
  id: string,
  fingerprint: string,
  lease: string,
  kind: KeyKind,
): Promise<typeof idempotentCalls.$inferSelect> {
  const leased = { lease, leaseUntil: leaseEnd() };
  const free = or(isNull(idempotentCalls.lease), lt(idempotentCalls.leaseUntil, NOW));
  for (let polls = 0; polls < GRACE_POLLS; polls++) {
    const [taken] = await db
      .insert(idempotentCalls)
      .values({ id, fingerprint, ...leased })
      .onConflictDoUpdate({
        target: idempotentCalls.id,
        set: leased,
        setWhere: and(
          free,
          eq(idempotentCalls.fingerprint, fingerprint),
          isNull(idempotentCalls.sealedReply),
        ),
      })
      .returning();
    if (taken) return taken;
    const [row] = await db.select().from(idempotentCalls).where(eq(idempotentCalls.id, id));
    if (row && row.fingerprint !== fingerprint) {
      throw new ApiError(
        kind.mismatchStatus,
        "idempotency_mismatch",
        `This ${kind.name} was used for a different request. Use a new one.`,
      );
    }
    if (row?.sealedReply) return row;
    await sleep(100);
  }
  throw inProgress(kind);
}

function inProgress({ name, busyCode }: KeyKind): ApiError {
  return new ApiError(
    409,
    busyCode,
    `A request with this ${name} is under way. Retry to get its answer.`,
    RETRY_SOON,
  );
}

export function digest(parts: string[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}
