import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Buyer } from "./buyer";
import { type Call, discard, follow, sendOnce } from "./call";
import { messageOf, X402Error } from "./errors";
import { peekJson } from "./read-offer";
import { isUndecided, readRefusal, type Refusal, refusalError } from "./read-refusal";
import { decodeReceipt } from "./receipts";
import type { SignedPayment } from "./types";
import { pause, unlessAborted } from "./waiting";

/** Together they outlast the lease of a request that died while it held the payment. */
const PAUSES_SECONDS = [0.2, 1, 1, 2, 2, 3, 5, 5, 5, 10, 10, 10];
/** The official middleware answers 412 for a missing Permit2 approval. */
const MAY_BE_REFUSAL = [402, 409, 412, 502, 503];

const payments = new WeakMap<Response, SignedPayment>();

/** The payment that was sent for this answer. After a 5xx it may still be good, and can be presented again. */
export function paymentOf(response: Response): SignedPayment | undefined {
  return payments.get(response);
}

const doubted = new WeakSet<Response>();

/** Whether an earlier try of this call left its payment undecided. */
export function followedDoubt(response: Response): boolean {
  return doubted.has(response);
}

/** Sends one payment until it is decided on. `given` is missing for headers that were signed elsewhere. */
export async function presentPayment(
  buyer: Buyer,
  call: Call,
  headers: Record<string, string>,
  given?: SignedPayment,
): Promise<Response> {
  let payment = given;
  try {
    if (payment?.viaBridge)
      ({ headers } = payment = await payBridge(buyer, call.signal, payment, payment.viaBridge));
    const { response, refusal, tries } = await untilDecided(call.signal, () => sendOnce(call, headers));
    if (refusal && (response.status === 402 || /allowance/.test(refusal.reason)))
      throw refusalError(refusal, response, payment);
    if (payment) await unlessAborted(call.signal, count(buyer, payment, response));
    const answer = await followPaid(call, response);
    if (payment) payments.set(answer, payment);
    if (tries > 0) doubted.add(answer);
    return answer;
  } catch (cause) {
    if (call.signal.aborted) {
      const { reason } = call.signal;
      const code = reason instanceof X402Error || reason?.name === "TimeoutError" ? "TIMEOUT" : "ABORTED";
      throw new X402Error(code, "The call ended after its payment was sent. Present that payment again.", {
        payment,
        cause,
      });
    }
    if (cause instanceof X402Error) throw cause;
    const message = `The payment was sent and its outcome is unknown (${messageOf(cause)}). Present it again.`;
    throw new X402Error("PAYMENT_PENDING", message, { payment, cause });
  }
}

async function untilDecided(
  signal: AbortSignal,
  attempt: () => Promise<Response>,
): Promise<{ response: Response; refusal?: Refusal; tries: number }> {
  for (let tries = 0; ; tries++) {
    const seconds = PAUSES_SECONDS[tries];
    try {
      const response = await attempt();
      if (!MAY_BE_REFUSAL.includes(response.status) || decodeReceipt(response)?.success)
        return { response, tries };
      const refusal = await readRefusal(response);
      if (!isUndecided(refusal)) return { response, refusal, tries };
      discard(response);
      throw new Error(refusal.reason);
    } catch (error) {
      if (seconds === undefined) throw error;
      await pause(signal, seconds * 1000);
    }
  }
}

/** Trades the payment for the bridge's proof that the seller has been paid. */
async function payBridge(
  buyer: Buyer,
  signal: AbortSignal,
  payment: SignedPayment,
  { url, body, idempotencyKey, header }: NonNullable<SignedPayment["viaBridge"]>,
): Promise<SignedPayment> {
  const headers = { "content-type": "application/json", "idempotency-key": idempotencyKey };
  const { response } = await untilDecided(signal, async () => {
    const answer = await buyer.fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
    if (answer.status >= 500 || answer.status === 429 || (answer.ok && !(await peekJson(answer))))
      throw new Error(`the bridge answered ${answer.status}, with no proof`);
    return answer;
  });
  const proof = (await peekJson(response))?.xPayment;
  if (typeof proof !== "string") throw refusalError(await readRefusal(response), response, payment);
  buyer.open.end(payment, BigInt(payment.quote.amount));
  return { ...payment, headers: { [header]: proof }, viaBridge: undefined };
}

/** A seller is believed when it says that it took everything. For less, only the chain is. */
async function count({ open }: Buyer, payment: SignedPayment, response: Response): Promise<void> {
  if (!decodeReceipt(response)?.success) return;
  if (payment.quote.scheme === "exact") open.end(payment, BigInt(payment.quote.amount));
  else await open.review(({ id }) => id === payment.id);
}

/** A redirect after payment is followed without the payment, and its answer keeps the receipt. */
async function followPaid(call: Call, paid: Response): Promise<Response> {
  const { response } = await follow(call, paid);
  if (response === paid) return paid;
  const copy = new Response(response.body, response);
  for (const name of Object.values(RECEIPT_HEADER)) {
    const receipt = paid.headers.get(name);
    if (receipt) copy.headers.set(name, receipt);
  }
  return Object.defineProperties(copy, { url: { value: response.url }, redirected: { value: true } });
}
