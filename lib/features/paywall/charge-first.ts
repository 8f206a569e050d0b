import { errorReply } from "@/lib/core/http/errors";
import { keeping } from "@/lib/core/idempotency/kept-reply";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { callOrigin, OriginError, probeOrigin } from "./call-origin";
import { toDeliver } from "./lost-answer";
import { readAhead } from "./read-ahead";
import { paidBy, type Result, type Sale } from "./sale";
import { giveOnceSettled } from "./serve-flat";

const STILL_GOOD = " The payment is settled and still good: send the same payment again.";

async function settleFirst({ core, call, claim }: Sale): Promise<string> {
  if (claim.unsubmitted) await probeOrigin(core, call.api);
  const transaction = await settleClaim(core, claim, call.request.signal);
  if (call.request.signal.aborted) throw new SettlementPendingError(transaction);
  return transaction;
}

/** For work with side effects. The origin runs only once paid, at most once, and is paid whatever it answers. */
export async function chargeThenServe(sale: Sale): Promise<Result> {
  const { core, call, claim, authorization, delivery } = sale;
  const charged = { transaction: await settleFirst(sale), amount: authorization.amount };
  await delivery.give();
  try {
    const response = await callOrigin(core, call, paidBy(sale));
    const { reply, keepsake } = toDeliver(call, response, await readAhead(response)());
    await keeping(core, claim.id, keepsake)
      .then((keep) => keep(core.db))
      .catch((err: unknown) => core.log.warn({ err }, "an answer was not kept"));
    return { reply, charged };
  } catch (error) {
    if (!(error instanceof OriginError)) throw error;
    if (error.reached) return { reply: errorReply(error, call.request.id), charged };
    delivery.takeBack();
    error.message += STILL_GOOD;
    throw error;
  }
}

/** The same for an origin that does its work once for each `X-Meterlock-Payment`, and so is asked until it has answered. */
export async function chargeThenServeUntilAnswered(sale: Sale): Promise<Result> {
  const { core, call } = sale;
  const transaction = await settleFirst(sale);
  const response = await callOrigin(core, call, paidBy(sale)).catch((error: unknown) => {
    if (error instanceof OriginError) error.message += STILL_GOOD;
    throw error;
  });
  return giveOnceSettled(sale, response, readAhead(response), transaction);
}
