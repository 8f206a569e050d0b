import { and, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { type Claim, PaymentInUseError } from "./claim-payment";
import { concludePayments } from "./conclude-payments";
import { settleClaim } from "./settle-claim";
import { payments } from "./tables";

/** `transaction` is empty when nothing was used, or when the payment is deferred. */
export type Charged = { transaction: string; amount: bigint; deferred?: true };

/** Takes `used` of an `upto` payment. One that was sent before keeps its amount, and is good for the same `claim.chargedFor` alone. */
export async function chargeUsage(
  core: Core,
  claim: Claim,
  used: bigint,
  signal?: AbortSignal,
): Promise<Charged> {
  if (!claim.unsubmitted) {
    const [row] = await core.db
      .select({ amount: payments.amount, chargedFor: payments.chargedFor })
      .from(payments)
      .where(eq(payments.id, claim.id));
    if (row?.chargedFor && row.chargedFor !== claim.chargedFor) {
      throw new ApiError(
        409,
        "paid_for_another_request",
        "This payment was charged for another request. Send that one again for its answer.",
      );
    }
    return { transaction: await settleClaim(core, claim, signal), amount: row?.amount ?? used };
  }
  if (used === 0n) return waive(core, claim);
  claim.charge = used;
  return { transaction: await settleClaim(core, claim, signal), amount: used };
}

/** The authorization is never sent, so only its mark of delivery keeps it from buying a second answer. */
async function waive({ db }: Core, { id, lease }: Claim): Promise<Charged> {
  await transact(db, async (tx) => {
    const [payment] = await tx
      .update(payments)
      .set({ amount: 0n, deliveredAt: NOW, lease: null, leaseUntil: null })
      .where(and(eq(payments.id, id), eq(payments.lease, lease), eq(payments.status, "claimed")))
      .returning();
    if (!payment) throw new PaymentInUseError();
    await concludePayments(tx, [{ payment, status: "released", reason: "nothing_used" }]);
  });
  return { transaction: "", amount: 0n };
}

export function requireWithinMaximum(charge: bigint, signed: bigint): void {
  if (charge <= signed) return;
  throw new PaymentRefusedError(
    "invalid_upto_evm_payload_settlement_exceeds_amount",
    `The charge is ${charge} base units, and the payment is for at most ${signed}.`,
  );
}
