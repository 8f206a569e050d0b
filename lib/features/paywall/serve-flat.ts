import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { discard } from "@/lib/core/http/message";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { callOrigin, OriginError } from "./call-origin";
import { toDeliver } from "./lost-answer";
import { readAhead } from "./read-ahead";
import { isCutOff, msLeftToServe, paidBy, type Result, type Sale } from "./sale";

type Reading = ReturnType<typeof readAhead>;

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
  return chargeForAnswer(sale, response, { alreadyPaid });
}

export async function chargeForAnswer(
  sale: Sale,
  response: Upstream,
  { alreadyPaid, whole }: { alreadyPaid?: string; whole?: Reading } = {},
): Promise<Result> {
  if (response.status >= 400) return { reply: response };
  const { core, claim, call } = sale;
  if (isCutOff(response, call.request.signal)) {
    discard(response);
    throw new OriginError(new UpstreamError("broken", "broke off its answer"));
  }
  return giveOnceSettled(
    sale,
    response,
    whole ?? readAhead(response),
    alreadyPaid ?? settleClaim(core, claim, call.request.signal),
  );
}

export async function giveOnceSettled(
  { call, authorization, delivery }: Sale,
  response: Upstream,
  whole: Reading,
  settled: string | Promise<string>,
): Promise<Result> {
  try {
    const transaction = await settled;
    const { reply, keepsake } = toDeliver(call, response, await whole());
    if (isCutOff(response, call.request.signal)) throw new SettlementPendingError(transaction);
    await delivery.give(keepsake);
    return { reply, charged: { transaction, amount: authorization.amount } };
  } catch (error) {
    discard(response);
    throw error;
  }
}
