import type { Core } from "@/lib/core/core";
import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { discard, header, type Reply } from "@/lib/core/http/message";
import type { Authorization } from "@/lib/core/rails/rail";
import { readIndirect } from "@/lib/features/bridge/read-indirect";
import { type Claim, claimPayment } from "@/lib/features/facilitator/claim-payment";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { readPurchase } from "@/lib/features/facilitator/read-purchase";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { type Delivery, withClaim } from "@/lib/features/facilitator/with-claim";
import { PREFERRED_TOKEN_HEADER } from "@/lib/protocol/x402/bridge";
import { encodeHeader, RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Payment, Receipt } from "@/lib/protocol/x402/payment";
import { errorReply } from "@/lib/core/http/errors";
import { type Call, callOrigin, OriginError, probeOrigin } from "./call-origin";
import { relayUrl } from "./find-api";
import { goodsOf } from "./find-goods";

/** `paymentId` is set only when the reply is the one response that the payment bought. */
export type Served = { reply: Reply; payer?: string; paymentId?: string };

type Sale = { core: Core; call: Call; claim: Claim; authorization: Authorization; delivery: Delivery };

/** An origin that answers later than this before the payment expires could not be paid. */
const SETTLE_MARGIN_SECONDS = 3;

type Result = { reply: Reply; transaction?: string };

/** Claims the payment, runs the origin once and charges for it. */
export async function servePaid(core: Core, call: Call, price: Price, payment: Payment): Promise<Served> {
  const { api, endpoint, path, request } = call;
  const goods = goodsOf(api, endpoint);
  const sale = {
    price,
    goods,
    url: relayUrl(core, api.id) + path.text,
    sourceToken: header(request.headers, PREFERRED_TOKEN_HEADER),
  };
  const purchase =
    (await readIndirect(core, payment, sale)) ?? (await readPurchase(core, payment, price, goods));
  const { rail, authorization } = purchase;
  const serve = (endpoint.settle ?? api.settle) === "before" ? chargeThenServe : serveThenCharge;

  const claim = await claimPayment(core, purchase, "later");
  const { reply, transaction } = await withClaim(core, claim, (delivery) =>
    serve({ core, call, claim, authorization, delivery }),
  );
  const { payer, amount } = authorization;
  if (!transaction) return { reply, payer };

  const network = payment.version === 1 ? rail.network.name : rail.network.id;
  const receipt: Receipt = { success: true, transaction, network, payer, amount: amount.toString() };
  // A shared cache would hand the paid answer to people who have not paid.
  const headers = {
    ...reply.headers,
    "cache-control": "private, no-store",
    [RECEIPT_HEADER[payment.version]]: encodeHeader(receipt),
  };
  return { reply: { ...reply, headers }, payer, paymentId: claim.id };
}

/** The default. Settles between the origin's headers and the buyer's first byte, and only for a status below 400. */
async function serveThenCharge({ core, call, claim, authorization, delivery }: Sale): Promise<Result> {
  const { signal } = call.request;
  // For a payment presented again, the origin does not run until it is known to be paid.
  const alreadyPaid = claim.unsubmitted ? undefined : await settleClaim(core, claim, signal);
  const secondsLeft = Number(authorization.validBefore) - Date.now() / 1000 - SETTLE_MARGIN_SECONDS;
  const response = await callOrigin(core, call, {
    payer: authorization.payer,
    timeoutMs: alreadyPaid ? undefined : Math.max(1000, Math.round(secondsLeft * 1000)),
  });
  if (response.status >= 400) return { reply: response };

  try {
    if (isCutOff(response, signal))
      throw new OriginError(new UpstreamError("broken", "broke off its answer"));
    const transaction = alreadyPaid ?? (await settleClaim(core, claim, signal));
    if (isCutOff(response, signal)) throw new SettlementPendingError(transaction);
    await delivery.give();
    return { reply: response, transaction };
  } catch (error) {
    discard(response);
    throw error;
  }
}

/** For work with side effects. The origin runs only once paid, at most once, and is paid whatever it answers. */
async function chargeThenServe({ core, call, claim, authorization, delivery }: Sale): Promise<Result> {
  if (claim.unsubmitted) await probeOrigin(core, call.api);
  const transaction = await settleClaim(core, claim, call.request.signal);
  if (call.request.signal.aborted) throw new SettlementPendingError(transaction);
  await delivery.give();
  try {
    return { reply: await callOrigin(core, call, { payer: authorization.payer }), transaction };
  } catch (error) {
    if (!(error instanceof OriginError)) throw error;
    if (error.reached) return { reply: errorReply(error, call.request.id), transaction };
    delivery.takeBack();
    error.message += " The payment is settled and still good: send the same payment again.";
    throw error;
  }
}

function isCutOff({ body }: Upstream, buyer: AbortSignal): boolean {
  return buyer.aborted || body.errored !== null;
}
