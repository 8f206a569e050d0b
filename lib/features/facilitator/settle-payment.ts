import { setTimeout as sleep } from "node:timers/promises";
import type { Core } from "@/lib/core/core";
import { type Charged, chargeUsage } from "./charge-usage";
import { type Claim, claimPayment, PaymentInUseError } from "./claim-payment";
import type { Purchase } from "./find-payment";
import { SettlementPendingError, settleClaim } from "./settle-claim";
import { withClaim } from "./with-claim";

const IN_USE_POLL_MS = 250;

/** Settles a payment and returns its transaction, to one caller only. If that caller has left, the next one gets it. */
export async function settlePayment(core: Core, purchase: Purchase, signal?: AbortSignal): Promise<string> {
  const claim = await claimWhenFree(core, purchase, signal);
  return withClaim(core, claim, async (delivery) => {
    const transaction = await settleClaim(core, claim, signal);
    if (signal?.aborted) throw new SettlementPendingError(transaction);
    await delivery.give();
    return transaction;
  });
}

/** The same for an `upto` payment, of which it takes `purchase.charge`. */
export async function settleUsage(core: Core, purchase: Purchase, signal?: AbortSignal): Promise<Charged> {
  const claim = await claimWhenFree(core, purchase, signal, "later");
  return withClaim(core, claim, async (delivery) => {
    const charged = await chargeUsage(core, claim, purchase.charge ?? purchase.authorization.amount, signal);
    if (!charged.transaction) return charged;
    if (signal?.aborted) throw new SettlementPendingError(charged.transaction);
    await delivery.give();
    return charged;
  });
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
