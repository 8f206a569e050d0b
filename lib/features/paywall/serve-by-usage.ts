import { PassThrough } from "node:stream";
import { drainedOrClosed } from "@/lib/core/async/drained";
import { UpstreamError } from "@/lib/core/egress/egress";
import { discard, type Reply } from "@/lib/core/http/message";
import { digest } from "@/lib/core/idempotency/run-once";
import { type Charged, chargeUsage } from "@/lib/features/facilitator/charge-usage";
import { callOrigin, type OriginAnswer, OriginError } from "./call-origin";
import { toDeliver } from "./lost-answer";
import { type Metered, meterAnswer, requireTimeToStream } from "./meter-answer";
import { readAhead } from "./read-ahead";
import { msLeftToServe, paidBy, type Result, type Sale } from "./sale";

/**
 * `upto`: runs the origin and charges what it used. Once the origin has answered, the work is done, so the buyer's
 * leaving changes nothing.
 */
export async function serveByUsage(sale: Sale): Promise<Result> {
  const { core, call, claim, authorization, delivery } = sale;
  const { signal } = call.request;
  claim.chargedFor = digest(call.parts ?? []);
  const alreadyPaid = claim.unsubmitted ? undefined : await chargeUsage(core, claim, 0n, signal);
  const answer = await askOrigin(sale, alreadyPaid ? undefined : msLeftToServe(authorization));
  if (answer.status >= 400) return { reply: answer };
  try {
    const metered = alreadyPaid ? undefined : await meterAnswer(answer, call.endpoint, authorization);
    if (answer.body.errored) throw new OriginError(new UpstreamError("broken", "broke off its answer"));
    if (metered && metered.charge === undefined) {
      requireTimeToStream(authorization);
      await delivery.give();
      return { reply: streamThenCharge(sale, answer, metered), charged: "at_end" };
    }
    const whole = metered?.whole ? async () => metered.whole : readAhead(answer);
    const charged: Charged = alreadyPaid ?? (await chargeUsage(core, claim, metered?.charge ?? 0n));
    const { reply, keepsake } = toDeliver(call, answer, await whole());
    if (charged.transaction) await delivery.give(keepsake);
    return { reply, charged };
  } catch (error) {
    discard(answer);
    throw error;
  }
}

async function askOrigin(sale: Sale, timeoutMs: number | undefined): Promise<OriginAnswer> {
  const { core, call } = sale;
  const untilAnswered = new AbortController();
  const leave = (): void => untilAnswered.abort();
  const { request } = call;
  if (request.signal.aborted) leave();
  request.signal.addEventListener("abort", leave);
  try {
    return await callOrigin(
      core,
      { ...call, request: { ...request, signal: untilAnswered.signal } },
      { ...paidBy(sale), timeoutMs },
    );
  } finally {
    request.signal.removeEventListener("abort", leave);
  }
}

/** The answer is read to its end whether or not the buyer stays, since its last part says what it cost. */
function streamThenCharge(
  { core, claim, delivery, receiptFor }: Sale,
  answer: OriginAnswer,
  metered: Metered,
): Reply {
  const toBuyer = new PassThrough().on("error", () => {});
  const trailers = {};
  const pass = async (): Promise<void> => {
    let failure: Error | undefined;
    // A buyer who has stopped reading must not keep the payment from being sent in time.
    answer.body.once("close", () => toBuyer.emit("drain"));
    try {
      for await (const chunk of metered.chunks()) {
        if (!toBuyer.destroyed && !toBuyer.write(chunk) && !answer.body.destroyed)
          await drainedOrClosed(toBuyer);
      }
    } catch (error) {
      failure = error as Error;
    }
    try {
      Object.assign(trailers, await receiptFor(await chargeUsage(core, claim, metered.finalCharge())));
    } catch (err) {
      core.log.warn({ err, paymentId: claim.id }, "a stream was served and its payment is not settled");
    }
    if (failure) toBuyer.destroy(failure);
    else toBuyer.end();
  };
  delivery.keepUntil(pass());
  return {
    status: answer.status,
    headers: { ...answer.headers, "content-length": undefined },
    body: toBuyer,
    trailers,
  };
}
