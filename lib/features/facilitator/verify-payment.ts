import type { Core } from "@/lib/core/core";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { verifyAndBind } from "./bind-payment";
import { findPayment, isOwed, type Purchase } from "./find-payment";

/**
 * Throws unless settling would succeed now, but for a confidential balance, which it cannot read.
 * A valid transfer to the seller costs no database query.
 */
export async function verifyPayment(core: Core, purchase: Purchase): Promise<void> {
  try {
    await verifyAndBind(core, purchase);
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
    // A seller that gave up waiting for /settle starts over at /verify, and its buyer has already paid.
    const row = await findPayment(core, purchase);
    if (!row || !isOwed(row, purchase)) throw error;
  }
  // One that was settled for nothing is still good on chain.
  if (purchase.authorization.upto && (await findPayment(core, purchase))?.deliveredAt) {
    throw new PaymentRefusedError(
      "duplicate_settlement",
      "This authorization has already been used. Sign a new one.",
    );
  }
}
