import type { Core } from "@/lib/core/core";
import { header } from "@/lib/core/http/message";
import { readIndirect } from "@/lib/features/bridge/read-indirect";
import { claimPayment } from "@/lib/features/facilitator/claim-payment";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { readPurchase } from "@/lib/features/facilitator/read-purchase";
import { withClaim } from "@/lib/features/facilitator/with-claim";
import type { Presented } from "@/lib/protocol/gate/pass-gate";
import { PREFERRED_TOKEN_HEADER } from "@/lib/protocol/x402/bridge";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Payment } from "@/lib/protocol/x402/payment";
import { readPaymentId } from "@/lib/protocol/x402/payment-identifier";
import type { Call } from "./call-origin";
import { relayUrl } from "./find-api";
import { goodsOf } from "./find-goods";
import { NOT_SHARED, type Sale, type Served } from "./sale";
import { sellOnce } from "./sell-once";
import { serveByUsage } from "./serve-by-usage";
import { chargeThenServe, serveThenCharge } from "./serve-flat";
import { claimOnCredit, serveOnCredit } from "./serve-on-credit";
import { claimPassOrServe } from "./subscriptions";
import { requireGenuine, withWholeRequest } from "./whole-request";

/** Claims the payment, runs the origin once and charges for it. */
export async function sell(
  core: Core,
  call: Call,
  price: Price,
  presented: Presented<Served>,
): Promise<Served> {
  const { api, endpoint, path, request } = call;
  const goods = goodsOf(api, endpoint);
  const sale = {
    price,
    goods,
    url: relayUrl(core, api.id) + path.text,
    sourceToken: header(request.headers, PREFERRED_TOKEN_HEADER),
  };
  const read = async (payment: Payment): Promise<Purchase> =>
    (await readIndirect(core, payment, sale)) ?? readPurchase(core, payment, price, goods);

  const id = readPaymentId(presented.payment.extensions);
  const purchase = await read(presented.payment);
  if (!id && !purchase.authorization.upto) return serve(core, call, purchase, presented);
  if (!id) {
    // While a buyer is still sending, they could break the origin's connection, or wait out their payment.
    await requireGenuine(core, purchase);
    return withWholeRequest(call, (whole) => serve(core, whole, purchase, presented));
  }
  return sellOnce(core, call, { id, purchase, raw: presented.raw, read }, (kept, chosen) =>
    serve(core, kept, chosen, presented),
  );
}

async function serve(
  core: Core,
  call: Call,
  purchase: Purchase,
  presented: Presented<Served>,
): Promise<Served> {
  const { api, endpoint } = call;
  const { rail, authorization } = purchase;
  const { payer } = authorization;
  const settle = endpoint.settle ?? api.settle;
  const claim = endpoint.subscription
    ? await claimPassOrServe(core, call, endpoint.subscription, purchase, presented.serveUncharged)
    : ((settle === "deferred" ? await claimOnCredit(core, call, purchase) : undefined) ??
      (await claimPayment(core, purchase, "later")));
  if ("reply" in claim) return claim;

  const { version } = presented.payment;
  const network = version === 1 ? rail.network.name : rail.network.id;
  const receiptFor: Sale["receiptFor"] = async ({ transaction, amount, deferred }) => ({
    [RECEIPT_HEADER[version]]: await presented.issueReceipt({
      success: true,
      transaction,
      network,
      payer,
      amount: String(amount),
      deferred,
    }),
  });
  const flat = claim.onCredit ? serveOnCredit : settle === "before" ? chargeThenServe : serveThenCharge;
  const { reply, charged } = await withClaim(core, claim, (delivery) =>
    (authorization.upto ? serveByUsage : flat)({ core, call, claim, authorization, delivery, receiptFor }),
  );
  if (!charged) return { reply, payer };
  const receipt = charged !== "at_end" && (await receiptFor(charged));
  return {
    reply: { ...reply, headers: { ...reply.headers, ...NOT_SHARED, ...receipt } },
    payer,
    paymentId: claim.id,
  };
}
