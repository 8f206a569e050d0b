import { setTimeout as sleep } from "node:timers/promises";
import { eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { discard, type Incoming, type Reply } from "@/lib/core/http/message";
import type { SignedPayment } from "./pay-offer";
import { readOffer } from "./read-offer";
import { type Errand, sendToSeller } from "./send-to-seller";
import { meteredSpends, type SpendStatus } from "./tables";

const RETRY_MS = 1000;
/** By this long after an authorization's expiry, a seller knows what became of it. */
const DECIDED_AFTER_SECONDS = 30;

/** Sends the paid request. The caller never has the payment, so presenting it again while it is pending falls to us. */
export async function presentPayment(
  core: Core,
  caller: Incoming,
  errand: Errand,
  payment: SignedPayment,
): Promise<Reply> {
  const decidedAt = (payment.validBefore + DECIDED_AFTER_SECONDS) * 1000;
  // Money that went to a bridge is delivered or refunded long after its authorization has expired.
  const isOpen = async (): Promise<boolean> =>
    Date.now() < decidedAt ||
    (Date.now() < decidedAt + 2 * core.config.bridge.waitMs &&
      (await spendStatus(core, payment.spendId)) === "spent");
  let reply = await sendToSeller(core, caller, errand, payment.headers);
  while (reply.pending && !caller.signal.aborted && (await isOpen())) {
    discard(reply);
    await sleep(RETRY_MS);
    reply = await sendToSeller(core, caller, errand, payment.headers);
  }
  if (reply.status !== 402) return reply;

  const reason = await readOffer(reply).then(
    (offer) => offer.error,
    () => undefined,
  );
  const because = typeof reason === "string" && reason ? ` (${reason.slice(0, 200)})` : "";
  const fate =
    reason === "payment_refunded"
      ? "The bridge has sent the money back to the wallet."
      : (await spendStatus(core, payment.spendId)) === "spent"
        ? "The chain shows it paid, and no second payment was signed."
        : `The amount stays held until the authorization is used or expires at ${new Date(payment.validBefore * 1000).toISOString()}.`;
  throw new ApiError(
    402,
    "payment_failed",
    `${errand.target.url.host} refused the payment${because}. ${fate}`,
  );
}

export async function spendStatus({ db }: Core, id: string): Promise<SpendStatus | undefined> {
  const [spend] = await db
    .select({ status: meteredSpends.status })
    .from(meteredSpends)
    .where(eq(meteredSpends.id, id));
  return spend?.status;
}
