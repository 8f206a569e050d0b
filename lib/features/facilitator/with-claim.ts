import { and, eq, isNull, type SQL } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { keepLease, leaseEnd } from "@/lib/core/db/lease";
import { transact } from "@/lib/core/db/transact";
import { type Keepsake, keeping } from "@/lib/core/idempotency/kept-reply";
import { type Claim, markSubmitted, PaymentInUseError } from "./claim-payment";
import { concludePayments } from "./conclude-payments";
import { hasNeverDefaulted } from "./credit";
import { SettlementPendingError } from "./settle-claim";
import { payments } from "./tables";

/**
 * Marks the payment as having bought its response. It succeeds for one request, ever, unless that one takes it back.
 * A response given with it is kept under the payment's id in the same commit, so that a crash cannot lose it.
 */
export type Delivery = {
  give: (response?: Keepsake) => Promise<void>;
  /**
   * Queues the transfer and marks the delivery together, so that no answer goes out unless its payment will be sent.
   * Gives false, and does neither, if the payer is to have no credit.
   */
  giveOnCredit: (response?: Keepsake) => Promise<boolean>;
  takeBack: () => void;
  /** Keeps the claim of a delivered payment past the end of `work`, for an answer that is charged when it ends. */
  keepUntil: (end: Promise<void>) => void;
};

/** Keeps a claim while `work` runs. Afterwards an unsent payment is released, and an unserved one can be presented again. */
export async function withClaim<T>(
  core: Core,
  claim: Claim,
  work: (delivery: Delivery) => Promise<T>,
): Promise<T> {
  const ours = and(eq(payments.id, claim.id), eq(payments.lease, claim.lease));
  const stopRenewing = keepLease(() =>
    core.background.db.update(payments).set({ leaseUntil: leaseEnd() }).where(ours),
  );
  let delivered = false;
  let kept = Promise.resolve();
  try {
    return await work({
      give: async (response) => {
        const keep = await keeping(core, claim.id, response);
        delivered = await transact(core.db, async (tx) => {
          const marked = await tx
            .update(payments)
            .set({ deliveredAt: NOW })
            .where(and(ours, isNull(payments.deliveredAt)));
          if (marked.rowCount === 1) await keep(tx);
          return marked.rowCount === 1;
        }).catch((err: unknown) => {
          core.log.warn({ err }, "a payment was not marked delivered");
          throw new SettlementPendingError(null);
        });
        if (!delivered) throw new PaymentInUseError();
      },
      giveOnCredit: async (response) => {
        const verified = claim.unsubmitted;
        if (!verified) return false;
        const keep = await keeping(core, claim.id, response);
        delivered = await transact(core.db, async (tx) => {
          const unsent = and(ours, eq(payments.status, "claimed"), isNull(payments.deliveredAt));
          const marked = await tx
            .update(payments)
            .set({ deliveredAt: NOW, deferred: true })
            .where(and(unsent, hasNeverDefaulted(tx)));
          if (marked.rowCount !== 1) return false;
          await markSubmitted(tx, claim.id, verified);
          await keep(tx);
          return true;
        }).catch((err: unknown) => {
          core.log.warn({ err }, "a payment was not queued");
          throw new SettlementPendingError(null);
        });
        if (delivered) claim.unsubmitted = null;
        return delivered;
      },
      takeBack: () => void (delivered = false),
      keepUntil: (end) => void (kept = end),
    });
  } finally {
    void kept.then(stopRenewing, stopRenewing);
    // If this fails, the lease runs out and the watcher does the same.
    if (!delivered)
      await letGo(core, ours).catch((err: unknown) => core.log.warn({ err }, "a claim was not released"));
  }
}

function letGo({ db }: Core, ours: SQL | undefined): Promise<void> {
  return transact(db, async (tx) => {
    // Clearing `deliveredAt` covers a mark that was committed though its confirmation never arrived.
    const [payment] = await tx
      .update(payments)
      .set({ lease: null, leaseUntil: null, deliveredAt: null })
      .where(ours)
      .returning();
    if (payment?.status === "claimed")
      await concludePayments(tx, [{ payment, status: "released", reason: "not_served" }]);
  });
}
