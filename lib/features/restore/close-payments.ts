import { and, eq, isNull, notInArray } from "drizzle-orm";
import { NOW } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";

/** Transfers of the gateway's own, which buy no response. */
const NOT_SALES = ["withdrawal", "swap", "bridge"];

/** A payment that is paid and unserved in a backup may have been served after it, and must not buy a second response. */
export function closePayments(db: Db): Promise<PaymentRow[]> {
  return db
    .update(payments)
    .set({ deliveredAt: NOW, lease: null, leaseUntil: null })
    .where(
      and(
        eq(payments.status, "settled"),
        isNull(payments.deliveredAt),
        notInArray(payments.scope, NOT_SALES),
      ),
    )
    .returning();
}
