import { setTimeout as sleep } from "node:timers/promises";
import type { Core } from "@/lib/core/core";
import type { Keepsake } from "@/lib/core/idempotency/kept-reply";
import { type Charged, chargeUsage } from "./charge-usage";
import { type Claim, claimPayment, PaymentInUseError } from "./claim-payment";
import type { Purchase } from "./find-payment";
import { SettlementPendingError, settleClaim } from "./settle-claim";
import { withClaim } from "./with-claim";

const IN_USE_POLL_MS = 250;

/**
 * Settles a payment and returns its transaction, to one caller only. If that caller has left, the next one gets it.
 * Of an `upto` payment it takes `purchase.charge`. `reportOf` gives what to keep with the mark of success.
 */
export async function settlePurchase(
  core: Core,
  purchase: Purchase,
  signal?: AbortSignal,
  reportOf?: (charged: Charged) => Keepsake,
): Promise<Charged> {
  const { upto, amount } = purchase.authorization;
  const claim = await claimWhenFree(core, purchase, signal, upto ? "later" : "now");
  return withClaim(core, claim, async (delivery) => {
    const charged = upto
      ? await chargeUsage(core, claim, purchase.charge ?? amount, signal)
      : { transaction: await settleClaim(core, claim, signal), amount };
    if (!charged.transaction) return charged;
    if (signal?.aborted) throw new SettlementPendingError(charged.transaction);
    await delivery.give(reportOf?.(charged));
    return charged;
  });
}

export async function settlePayment(core: Core, purchase: Purchase, signal?: AbortSignal): Promise<string> {
  return (await settlePurchase(core, purchase, signal)).transaction;
}

export async function claimWhenFree(
  core: Core,
  purchase: Purchase,
  signal?: AbortSignal,
  submit: "now" | "later" = "now",
): Promise<Claim> {
  const deadline = Date.now() + core.config.settleWaitMs;
  while (Date.now() < deadline && !signal?.aborted) {
    try {
      return await claimPayment(core, purchase, submit);
    } catch (error) {
      if (!(error instanceof PaymentInUseError)) throw error;
      await sleep(IN_USE_POLL_MS);
    }
  }
  throw new SettlementPendingError(null);
}
