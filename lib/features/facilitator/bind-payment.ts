import { eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Verified } from "@/lib/core/rails/rail";
import { inSpan } from "@/lib/core/telemetry/tracing";
import { PaymentRefusedError, type RefusalReason } from "@/lib/protocol/x402/refusal";
import type { Purchase } from "./find-payment";
import { guardRelayer, sponsorOf } from "./guard-relayer";
import { paymentBindings } from "./tables";

/** These refuse a good signature, which may go through later. */
const PASSING: RefusalReason[] = [
  "amount_too_small",
  "insufficient_funds",
  "invalid_exact_evm_payload_authorization_value_mismatch",
  "no_liquidity",
  "stale_quote",
  "unsupported_token",
];

/**
 * Verifies a payment. A permit, or a transfer to the bridge, does not name its seller, so whoever saw it could present
 * it for themselves: it is bound for good to the first terms that it is seen with.
 */
export async function verifyAndBind(core: Core, purchase: Purchase): Promise<Verified> {
  const verified = await inSpan("verify", purchase.authorization.verify).catch(async (error: unknown) => {
    if (error instanceof PaymentRefusedError && PASSING.includes(error.reason)) await bind(core, purchase);
    throw error;
  });
  if (await bind(core, purchase)) {
    await guardRelayer(core, purchase, verified);
    return {
      ...verified,
      submit: (tx, id, sending) => verified.submit(tx, id, { ...sending, sponsor: sponsorOf(purchase) }),
    };
  }
  throw new PaymentRefusedError(
    "invalid_exact_evm_payload_recipient_mismatch",
    "This payment was first presented for another seller or price, and is good for that alone. Sign a new one.",
  );
}

/** Gives whether the payment is good for these terms. */
async function bind({ db }: Core, { rail, authorization }: Purchase): Promise<boolean> {
  const { unaddressed: id, asset, payTo, amount } = authorization;
  if (!id) return true;
  const terms = `${rail.network.id} ${asset} ${payTo} ${amount}`;
  await db.insert(paymentBindings).values({ id, terms }).onConflictDoNothing();
  const [binding] = await db.select().from(paymentBindings).where(eq(paymentBindings.id, id));
  return binding?.terms === terms;
}
