import type { Core } from "@/lib/core/core";
import { refuseLoop } from "@/lib/core/egress/proxied-headers";
import { errorReply, toApiError } from "@/lib/core/http/errors";
import { header, type Incoming, type Reply } from "@/lib/core/http/message";
import { withSpooledBody } from "@/lib/core/http/spool-body";
import { type Memory, runOnce } from "@/lib/core/idempotency/run-once";
import { OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { type CallRecord, finishCall, newCallRecord } from "./call-log";

import { payOffer, type SignedPayment } from "./pay-offer";
import { presentPayment, spendStatus } from "./present-payment";
import { readOffer } from "./read-offer";
import { askSeller, followPaidRedirect } from "./follow-redirects";
import { type Errand, sendToSeller, toErrand } from "./send-to-seller";
import { signInHeaders } from "./sign-in";
import { checkMayCall, type Spender } from "./spender";

import { type Target, toTarget } from "./target";

type ProxiedCall = { core: Core; spender: Spender; request: Incoming; call: CallRecord };

/** The metered proxy: calls a URL for a key, pays its 402 at most once, and returns its answer. */
export async function proxyCall(
  core: Core,
  spender: Spender,
  request: Incoming,
  target: Target,
): Promise<Reply> {
  const call = newCallRecord(spender, request.method, target.url);
  const reply = await forward({ core, spender, request, call }, target).catch((error: unknown) =>
    errorReply(toApiError(error, core.log, request.id), request.id),
  );
  await finishCall(core, call, reply);
  return reply;
}

async function forward(proxied: ProxiedCall, target: Target): Promise<Reply> {
  const { core, spender, request, call } = proxied;
  checkMayCall(spender, target.url);
  refuseLoop(request.headers);
  return withSpooledBody(request, (body) => {
    const errand = toErrand(target, request, body);
    const key = header(request.headers, "idempotency-key");
    if (!key) return callAndPay(proxied, errand);
    const parts = [request.method, target.url.href, body.sha256];
    return runOnce(core, { owner: call.spenderId, key, parts }, (memory) =>
      callAndPay(proxied, errand, memory),
    );
  });
}

/** A payment, with the request that it was signed for as redirects had left it. */
type Remembered = { payment: SignedPayment; url: string; method: string; headerNames: string[] };

async function callAndPay(
  { core, spender, request, call }: ProxiedCall,
  first: Errand,
  memory?: Memory,
): Promise<Reply> {
  const checkTarget = (url: URL): void => checkMayCall(spender, url);
  // With a memory, the paid request outlives the caller, whose retry will want its answer.
  const waiting = memory ? { ...request, signal: new AbortController().signal } : request;
  const present = async (errand: Errand, payment: SignedPayment): Promise<Reply> =>
    followPaidRedirect(
      core,
      waiting,
      errand,
      await presentPayment(core, waiting, errand, payment),
      checkTarget,
    );

  const earlier = memory?.recalled ? (JSON.parse(memory.recalled) as Remembered) : undefined;
  if (earlier && (await spendStatus(core, earlier.payment.spendId)) !== "released") {
    const errand = recallErrand(core, first, earlier);
    checkTarget(errand.target.url);
    return present(errand, earlier.payment);
  }

  const { errand, reply } = await askSeller(core, request, first, checkTarget);
  if (reply.status !== 402) return reply;

  const { url } = errand.target;
  let offer = await readOffer(reply);
  // A hosted origin writes the body but never the header, and must not get a sign-in to this instance signed.
  const signIn = reply.headers[OFFER_HEADER] && (await signInHeaders(core, spender.key.id, url, offer));
  if (signIn) {
    const signedIn = await sendToSeller(core, waiting, errand, signIn);
    if (signedIn.status !== 402) return followPaidRedirect(core, waiting, errand, signedIn, checkTarget);
    offer = await readOffer(signedIn);
  }
  const payment = await payOffer(core, { spender, call, url }, offer);
  const headerNames = Object.keys(errand.headers).filter((name) => errand.headers[name] !== undefined);
  await memory?.remember(
    JSON.stringify({ payment, url: url.href, method: errand.method, headerNames } satisfies Remembered),
  );
  return present(errand, payment);
}

function recallErrand(core: Core, first: Errand, { url, method, headerNames }: Remembered): Errand {
  if (url === first.target.url.href && method === first.method) return first;
  const headers = Object.fromEntries(headerNames.map((name) => [name, first.headers[name]]));
  return { target: toTarget(core, url), method, headers, body: method === first.method ? first.body : null };
}
