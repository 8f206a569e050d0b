import { and, eq, inArray } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { moveHolds } from "@/lib/core/ledger/ledger";
import { floatPayouts, OPEN_PAYOUT, type Payout } from "@/lib/features/bridge/tables";
import { concludePayments } from "@/lib/features/facilitator/conclude-payments";
import { payments } from "@/lib/features/facilitator/tables";

/** What the float owes by a backup may have been paid after it, and no contract would stop a second payout. */
export function abandonPayouts(db: Db): Promise<Payout[]> {
  return transact(db, async (tx) => {
    const payouts = await tx.update(floatPayouts).set({ status: "abandoned" }).where(OPEN_PAYOUT).returning();
    const saleIds = payouts.flatMap(({ saleId }) => saleId ?? []);
    const sales = await tx
      .select()
      .from(payments)
      .where(and(inArray(payments.id, saleIds), eq(payments.status, "settling")))
      .for("update");
    await concludePayments(
      tx,
      sales.map((payment) => ({ payment, status: "failed", reason: "restored" })),
    );
    await moveHolds(
      tx,
      payouts.map(({ holdId }) => ({ id: holdId, state: "released" })),
    );
    return payouts;
  });
}
