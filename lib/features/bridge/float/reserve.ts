import { eq, inArray, sql } from "drizzle-orm";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { type Funds, hold, moveHolds } from "@/lib/core/ledger/ledger";
import { floatPayouts, type Payout } from "../tables";
import { floatCounter } from "./funds";

/** Without `funds` it is money that the float has been paid or is about to be, and so is never refused. */
export type Reservation = Pick<
  Payout,
  "key" | "kind" | "network" | "asset" | "payer" | "payTo" | "amount" | "sponsor"
> & { id?: string; saleId?: string; funds?: Funds };

/** Sets money aside for payouts that have none yet, and locks them all. Throws `HoldRefusedError` if there is too little. */
export async function reserve(tx: Db, reservations: Reservation[]): Promise<void> {
  const rows = reservations
    .map(({ funds, ...payout }) => ({
      funds,
      payout: { id: newId("payout"), holdId: newId("hold"), status: "reserved" as const, ...payout },
    }))
    .toSorted((a, b) => a.payout.kind.localeCompare(b.payout.kind));
  const fresh = await tx
    .insert(floatPayouts)
    .values(rows.map(({ payout }) => payout))
    .onConflictDoUpdate({
      target: [floatPayouts.key, floatPayouts.kind],
      set: { status: "reserved", holdId: sql`excluded.hold_id`, amount: sql`excluded.amount`, problem: null },
      setWhere: eq(floatPayouts.status, "dropped"),
    })
    .returning({ holdId: floatPayouts.holdId });

  // Orders go both ways, so counters are locked in one order.
  const byCounter = rows.toSorted((a, b) => floatCounter(a.payout).localeCompare(floatCounter(b.payout)));
  for (const { payout, funds } of byCounter) {
    if (!fresh.some(({ holdId }) => holdId === payout.holdId)) continue;
    const line = { counter: floatCounter(payout), amount: payout.amount };
    await hold(tx, payout.holdId, [funds ? { ...line, funds } : { ...line, cap: null }]);
  }
}

/** Frees those of these payouts, which `tx` has locked, that have no draft that can be used. */
export async function drop(tx: Db, payouts: (Payout | undefined)[]): Promise<void> {
  const idle = payouts.flatMap((payout) => (payout?.status === "reserved" ? payout : []));
  if (idle.length === 0) return;
  const ids = idle.map(({ id }) => id);
  await tx.update(floatPayouts).set({ status: "dropped" }).where(inArray(floatPayouts.id, ids));
  await moveHolds(
    tx,
    idle.map(({ holdId }) => ({ id: holdId, state: "released" })),
  );
}
