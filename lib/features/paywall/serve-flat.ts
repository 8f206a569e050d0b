import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { errorReply } from "@/lib/core/http/errors";
import { discard } from "@/lib/core/http/message";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { callOrigin, OriginError, probeOrigin } from "./call-origin";
import { isCutOff, msLeftToServe, type Result, type Sale } from "./sale";

/** The default. Settles between the origin's headers and the buyer's first byte, and only for a status below 400. */
export async function serveThenCharge(sale: Sale): Promise<Result> {
  const { core, call, claim, authorization } = sale;
  const { signal } = call.request;
  // For a payment presented again, the origin does not run until it is known to be paid.
  const alreadyPaid = claim.unsubmitted ? undefined : await settleClaim(core, claim, signal);
  const response = await callOrigin(core, call, {
    payer: authorization.payer,
    timeoutMs: alreadyPaid ? undefined : msLeftToServe(authorization),
  });
  return chargeForAnswer(sale, response, alreadyPaid);
}

export async function chargeForAnswer(
  { core, call, claim, authorization, delivery }: Sale,
  response: Upstream,
  alreadyPaid?: string,
): Promise<Result> {
  const { signal } = call.request;
  if (response.status >= 400) return { reply: response };

  try {
    if (isCutOff(response, signal))
      throw new OriginError(new UpstreamError("broken", "broke off its answer"));
    const transaction = alreadyPaid ?? (await settleClaim(core, claim, signal));
    if (isCutOff(response, signal)) throw new SettlementPendingError(transaction);
    await delivery.give();
    return { reply: response, charged: { transaction, amount: authorization.amount } };
  } catch (error) {
    discard(response);
    throw error;
  }
}

/** For work with side effects. The origin runs only once paid, at most once, and is paid whatever it answers. */
export async function chargeThenServe({ core, call, claim, authorization, delivery }: Sale): Promise<Result> {
  if (claim.unsubmitted) await probeOrigin(core, call.api);
  const transaction = await settleClaim(core, claim, call.request.signal);
  if (call.request.signal.aborted) throw new SettlementPendingError(transaction);
  await delivery.give();
  try {
    return {
      reply: await callOrigin(core, call, { payer: authorization.payer }),
      charged: { transaction, amount: authorization.amount },
    };
  } catch (error) {
    if (!(error instanceof OriginError)) throw error;
    if (error.reached)
      return {
        reply: errorReply(error, call.request.id),
        charged: { transaction, amount: authorization.amount },
      };
    delivery.takeBack();
    error.message += " The payment is settled and still good: send the same payment again.";
    throw error;
  }
}
