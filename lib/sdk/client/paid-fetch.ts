import { encodeHeader, OFFER_HEADER, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import type { Offer } from "@/lib/protocol/x402/offer";
import { answerChallenge, SIGN_IN, signInMessage } from "@/lib/protocol/x402/sign-in";
import type { Buyer } from "./buyer";
import { type Answered, type Call, discard, follow, moved, send, sendOnce, toCall } from "./call";
import { chooseWay } from "./choose-way";
import { X402Error } from "./errors";
import { payWay } from "./pay-way";
import { connectAll, type Payers } from "./payers";
import { presentPayment } from "./present-payment";
import { readOffer } from "./read-offer";
import type { Fetch, PaidRequestInit } from "./types";
import { unlessAborted } from "./waiting";

/** One call, for which at most one payment is ever signed. */
export function paidFetch(
  buyer: Buyer,
  fetch: Fetch,
  input: string | URL | Request,
  { payment, onSigned, ...init }: PaidRequestInit = {},
): Promise<Response> {
  return withTimeout(buyer, async (timeout) => {
    const request = new Request(input, { duplex: "half", ...init } as RequestInit);
    const own = init.signal ?? (input instanceof Request ? input.signal : undefined);
    const call = await toCall(fetch, request, init, own ? AbortSignal.any([own, timeout]) : timeout);
    const headers = takePaymentHeaders(call);
    const [header] = Object.values(headers);
    if (!payment && !header) return buy(buyer, call, onSigned);

    const known = payment ?? buyer.open.find(header ?? "");
    const redirect = known?.redirect;
    const again = redirect?.from === call.url ? moved(call, redirect.to, redirect.method) : call;
    return presentPayment(buyer, again, known?.headers ?? headers, known);
  });
}

/** The signal never fires after `work` has ended, so a long body can still be read. */
export async function withTimeout<T>(
  { options }: Buyer,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { timeoutMs } = options;
  const controller = new AbortController();
  const expire = (): void =>
    controller.abort(
      new X402Error("TIMEOUT", `There was no answer within ${timeoutMs} ms. Nothing was paid.`),
    );
  const timer = timeoutMs === undefined ? undefined : setTimeout(expire, timeoutMs);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}

function takePaymentHeaders({ headers }: Call): Record<string, string> {
  const names: string[] = Object.values(PAYMENT_HEADER);
  const taken = Object.fromEntries([...headers].filter(([name]) => names.includes(name)));
  for (const name of names) headers.delete(name);
  return taken;
}

async function buy(buyer: Buyer, first: Call, onSigned: PaidRequestInit["onSigned"]): Promise<Response> {
  const { signal } = first;
  let { call, response } = await send(first);
  if (response.status !== 402) return response;
  let offer = await unlessAborted(signal, readOffer(response));
  const payers = await unlessAborted(signal, connectAll(buyer));

  const signedIn = await signIn(buyer, { call, response }, offer, payers);
  if (signedIn) {
    ({ call, response } = signedIn);
    if (response.status !== 402) return response;
    offer = await unlessAborted(signal, readOffer(response));
  }
  discard(response);

  const way = await unlessAborted(signal, chooseWay({ buyer, offer, payers, url: call.url, call }));
  if ("response" in way) return way.response;
  if (call.url !== first.url) way.redirect = { from: first.url, to: call.url, method: call.method };
  return payWay(buyer, { way, payers, signal }, async (payment) => {
    try {
      await unlessAborted(signal, onSigned?.(payment));
    } catch (cause) {
      throw new X402Error("ABORTED", "onSigned did not finish, so the payment was not sent.", {
        payment,
        cause,
      });
    }
    return presentPayment(buyer, call, payment.headers, payment);
  });
}

/** A challenge counts only in the header: a body may be someone else's content under the seller's origin. */
async function signIn(
  { signer, options }: Buyer,
  { call, response }: Answered,
  offer: Offer,
  { evm: payer }: Payers,
): Promise<Answered | undefined> {
  if (!signer || !payer || options.signIn === false || !response.headers.has(OFFER_HEADER)) return undefined;
  const proof = answerChallenge(offer.extensions, new URL(call.url), payer);
  if (!proof) return undefined;
  discard(response);
  const signature = await unlessAborted(call.signal, signer.signMessage(payer, signInMessage(proof)));
  return follow(call, await sendOnce(call, { [SIGN_IN]: encodeHeader({ ...proof, signature }) }));
}
