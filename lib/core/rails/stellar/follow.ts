import { and, eq, type SQL, sql } from "drizzle-orm";
import type { Db } from "../../db/connect";
import { createFollower, type Followed, type Follower, type Source } from "../follower";
import type { AuthorizationId, Use } from "../rail";
import { followedAuthorizations as followed } from "../tables";
import type { Parts } from "./parts";
import { type Detail, type Sighting, type Trace, traceAll } from "./trace";

const KEPT_HEADS = 100;

/** A payment that the node cannot speak for is neither used nor expired: it stays open, and holds up no other. */
export function createSource(parts: Pick<Parts, "network" | "node" | "log">): Source<Detail> {
  const closeTimes = new Map<number, number>();
  const warned = new Set<string>();

  const head: Source<Detail>["head"] = async () => {
    const { number, timestamp } = await parts.node.head();
    closeTimes.set(number, timestamp);
    for (const old of [...closeTimes.keys()].slice(0, -KEPT_HEADS)) closeTimes.delete(old);
    return { number, timestamp };
  };

  return {
    head,
    usesOf: async (wanted, block) => {
      const traces = await traceAll(parts, wanted, block);
      return wanted.flatMap((one, i) => toUse(one, traces[i]) ?? []);
    },
    expiredOf: async (wanted, block) => {
      const time = closeTimes.get(block) ?? (await head()).timestamp;
      const past = wanted.filter(({ detail }) =>
        detail.kind === "transfer" ? detail.expirationLedger <= block : detail.maxTime < time,
      );
      const traces = await traceAll(parts, past, block);
      for (const { payer, nonce, fromBlock } of past.filter((_, i) => traces[i] === "unknown")) {
        if (!warned.has(nonce))
          parts.log.warn({ payer, fromBlock }, "a payment stays held: the node no longer has its ledgers");
        warned.add(nonce);
      }
      return past.filter((_, i) => traces[i] !== "unknown");
    },
  };
}

export function followLedgers(parts: Parts): Follower<Detail> {
  const { network, node, db } = parts;
  const follower = createFollower(parts, createSource(parts));
  const isRow = ({ asset, payer, nonce }: AuthorizationId): SQL | undefined =>
    and(
      eq(followed.nonce, nonce),
      eq(followed.payer, payer),
      eq(followed.asset, asset),
      eq(followed.network, network.id),
    );

  const keep = async (tx: Db, uses: Use[]): Promise<void> => {
    for (const use of uses) {
      const outcome = use.transfer ? "paid" : use.opaque ? "opaque" : "cancelled";
      const seen: Sighting = { outcome, transaction: use.transaction, block: use.block };
      await tx
        .update(followed)
        .set({ detail: sql`${followed.detail} || ${JSON.stringify({ seen })}::jsonb` })
        .where(isRow(use));
    }
  };

  return {
    ...follower,
    start: () => {
      // After the features' listeners, so that rows are locked in the order in which the follower closes them.
      follower.rail.listen({ confirmed: keep, rewind: async () => {} });
      return follower.start();
    },
    rail: {
      ...follower.rail,
      findUse: async (id, _block, asOf) => {
        const [wanted] = (await db.select().from(followed).where(isRow(id))) as Followed<Detail>[];
        if (!wanted) return "unused";
        const { number } = await node.head();
        const [trace] = await traceAll(parts, [wanted], number);
        return toUse(wanted, trace) ?? (trace === "unused" && number >= asOf ? "unused" : "unconfirmed");
      },
    },
  };
}

function toUse({ asset, payer, nonce, detail }: Followed<Detail>, trace: Trace | undefined): Use | undefined {
  if (typeof trace !== "object") return undefined;
  const { outcome, transaction, block } = trace;
  const transfer = outcome === "paid" ? { to: detail.to, amount: BigInt(detail.amount) } : null;
  return { asset, payer, nonce, transaction, block, transfer, ...(outcome === "opaque" && { opaque: true }) };
}
