import { and, eq, gt, inArray, lt, ne, type SQL, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW, secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import type { Task } from "@/lib/core/jobs";
import { coversPath, ipLimitFor, periodName } from "@/lib/protocol/gate/free-tier";
import type { Buyer } from "@/lib/protocol/gate/identify-buyer";
import { type FreeTier, freeCalls } from "./tables";

export type Taken = { remaining: number; total: number; period: string };

type Counter = Pick<typeof freeCalls.$inferSelect, "kind" | "subject">;

const KEPT_SECONDS = 62 * 24 * 3600;

class NoRoom extends Error {}

export const forgetFreeCalls: Task<Core> = {
  name: "forget_free_calls",
  schedule: "23 3 * * *",
  run: async ({ background }) => {
    await background.db
      .delete(freeCalls)
      .where(and(ne(freeCalls.period, "ever"), lt(freeCalls.lastUsedAt, secondsFromNow(-KEPT_SECONDS))));
  },
};

/** Rows are always locked in this order, so the tier's total makes every other change wait its turn. */
function countersOf({ id, ip }: Buyer): [Counter, Counter, Counter] {
  return [
    { kind: "all", subject: "" },
    { kind: "address", subject: ip },
    { kind: "buyer", subject: id },
  ];
}

export function inPeriod(tier: FreeTier, period = periodName(tier.resetPeriod, new Date())): SQL | undefined {
  return and(eq(freeCalls.tierId, tier.id), eq(freeCalls.period, period));
}

function named({ kind, subject }: Counter): SQL | undefined {
  return and(eq(freeCalls.kind, kind), eq(freeCalls.subject, subject));
}

/** Counts a call against every limit, or against none if one is full. */
export async function takeFreeCall(
  { db }: Core,
  tier: FreeTier,
  buyer: Buyer,
  path: string,
): Promise<Taken | undefined> {
  if (!coversPath(tier, path)) return undefined;
  const period = periodName(tier.resetPeriod, new Date());
  const caps = { all: tier.globalCap, address: ipLimitFor(tier, buyer), buyer: tier.perBuyerLimit };
  try {
    return await transact(db, async (tx) => {
      const rows = await tx
        .insert(freeCalls)
        .values(
          countersOf(buyer).map((counter) => ({
            ...counter,
            tierId: tier.id,
            period,
            used: 1,
            address: buyer.ip,
          })),
        )
        .onConflictDoUpdate({
          target: [freeCalls.tierId, freeCalls.period, freeCalls.kind, freeCalls.subject],
          set: { used: sql`${freeCalls.used} + 1`, address: buyer.ip, lastUsedAt: NOW },
        })
        .returning();
      const remaining = Math.min(...rows.map(({ kind, used }) => (caps[kind] ?? Infinity) - used));
      if (remaining < 0) throw new NoRoom();
      return { remaining, total: tier.perBuyerLimit, period };
    });
  } catch (error) {
    if (error instanceof NoRoom) return undefined;
    throw error;
  }
}

export function giveBackFreeCall({ db }: Core, tier: FreeTier, buyer: Buyer, period: string): Promise<void> {
  return transact(db, async (tx) => {
    for (const counter of countersOf(buyer)) await lower(tx, and(inPeriod(tier, period), named(counter)), 1);
  });
}

/** Resetting one buyer also frees their calls at their address, which would otherwise still refuse them. */
export function resetFreeCalls({ db }: Core, tier: FreeTier, buyerId?: string): Promise<void> {
  return transact(db, async (tx) => {
    const current = inPeriod(tier);
    const total = and(current, named({ kind: "all", subject: "" }));
    await tx.select().from(freeCalls).where(total).for("update");
    if (buyerId === undefined) {
      await tx.delete(freeCalls).where(and(current, inArray(freeCalls.kind, ["address", "buyer"])));
      await tx.update(freeCalls).set({ used: 0 }).where(total);
      return;
    }
    const [buyer] = await tx
      .delete(freeCalls)
      .where(and(current, named({ kind: "buyer", subject: buyerId })))
      .returning();
    if (buyer?.address)
      await lower(tx, and(current, named({ kind: "address", subject: buyer.address })), buyer.used);
  });
}

async function lower(tx: Db, which: SQL | undefined, by: number): Promise<void> {
  await tx
    .update(freeCalls)
    .set({ used: sql`greatest(${freeCalls.used} - ${by}, 0)` })
    .where(and(which, gt(freeCalls.used, 0)));
}
