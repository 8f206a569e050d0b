import { eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Verified } from "@/lib/core/rails/rail";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Purchase } from "./find-payment";
import { paymentBindings } from "./tables";

/**
 * Verifies a payment. A permit, or a transfer to the bridge, does not name its seller, so whoever saw it could present
 * it for themselves: it is bound for good to the first terms that it is seen with.
 */
export async function verifyAndBind({ db }: Core, { rail, authorization }: Purchase): Promise<Verified> {
  const verified = await authorization.verify();
  const { unaddressed: id, asset, payTo, amount } = authorization;
  if (!id) return verified;

  const terms = `${rail.network.id} ${asset} ${payTo} ${amount}`;
  await db.insert(paymentBindings).values({ id, terms }).onConflictDoNothing();
  const [binding] = await db.select().from(paymentBindings).where(eq(paymentBindings.id, id));
  if (binding?.terms === terms) return verified;
  throw new PaymentRefusedError(
    "invalid_exact_evm_payload_recipient_mismatch",
    "This payment was first presented for another seller or price, and is good for that alone. Sign a new one.",
  );
}
