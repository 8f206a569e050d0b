import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { discard } from "@/lib/core/http/message";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { callOrigin, OriginError } from "./call-origin";
import { toDeliver } from "./lost-answer";
import { readAhead } from "./read-ahead";
import { isCutOff, msLeftToServe, paidBy, type Result, type Sale } from "./sale";

/** The default. Settles between the origin's headers and the buyer's first byte, and only for a status below 400. */
export async function serveThenCharge(sale: Sale): Promise<Result> {
  const { core, call, claim, authorization } = sale;
  const { signal } = call.request;
  // For a payment presented again, the origin does not run until it is known to be paid.
  const alreadyPaid = claim.unsubmitted ? undefined : await settleClaim(core, claim, signal);
  const response = await callOrigin(core, call, {
    ...paidBy(sale),
    timeoutMs: alreadyPaid ? undefined : msLeftToServe(authorization),
  });
  return chargeForAnswer(sale, response, readAhead, alreadyPaid);
}

export async function chargeForAnswer(
  { core, call, claim, authorization, delivery }: Sale,
  response: Upstream,
  read: typeof readAhead = readAhead,
  alreadyPaid?: string,
): Promise<Result> {
  const { signal } = call.request;
  if (response.status >= 400) return { reply: response };

  try {
    if (isCutOff(response, signal))
      throw new OriginError(new UpstreamError("broken", "broke off its answer"));
    const whole = read(response);
    const transaction = alreadyPaid ?? (await settleClaim(core, claim, signal));
    const { reply, keepsake } = toDeliver(call, response, await whole());
    if (isCutOff(response, signal)) throw new SettlementPendingError(transaction);
    await delivery.give(keepsake);
    return { reply, charged: { transaction, amount: authorization.amount } };
  } catch (error) {
    discard(response);
    throw error;
  }
}
