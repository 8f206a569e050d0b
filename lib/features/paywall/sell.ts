import type { Core } from "@/lib/core/core";
import { header, type Reply } from "@/lib/core/http/message";
import { forgetReply } from "@/lib/core/idempotency/kept-reply";
import { readIndirect } from "@/lib/features/bridge/read-indirect";
import type { Charged } from "@/lib/features/facilitator/charge-usage";
import { type Claim, claimPayment } from "@/lib/features/facilitator/claim-payment";
import { findPayment, type Purchase } from "@/lib/features/facilitator/find-payment";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { readPurchase } from "@/lib/features/facilitator/read-purchase";
import type { PaymentRow } from "@/lib/features/facilitator/tables";
import { withClaim } from "@/lib/features/facilitator/with-claim";
import type { Presented } from "@/lib/protocol/gate/pass-gate";
import { PREFERRED_TOKEN_HEADER } from "@/lib/protocol/x402/bridge";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Payment } from "@/lib/protocol/x402/payment";
import { readPaymentId } from "@/lib/protocol/x402/payment-identifier";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Call } from "./call-origin";
import { chargeThenServe, chargeThenServeUntilAnswered } from "./charge-first";
import { relayUrl } from "./find-api";
import { goodsOf } from "./find-goods";
import { takeLostAnswer, withHash } from "./lost-answer";
import { NOT_SHARED, type Result, type Sale, type Served } from "./sale";
import { sellOnce } from "./sell-once";
import { serveByUsage } from "./serve-by-usage";
import { serveThenCharge } from "./serve-flat";
import { claimOnCredit, serveOnCredit } from "./serve-on-credit";
import { claimPassOrServe } from "./subscriptions";
import type { SettleWhen } from "./views";
import { requireGenuine, withWholeRequest } from "./whole-request";

/** Claims the payment, runs the origin once and charges for it. */
export async function sell(
  core: Core,
  asked: Call,
  price: Price,
  presented: Presented<Served>,
): Promise<Served> {
  const id = readPaymentId(presented.payment.extensions);
  const call = withHash(asked, id);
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

const FLAT: Record<SettleWhen, (sale: Sale) => Promise<Result>> = {
  after: serveThenCharge,
  deferred: serveThenCharge,
  before: chargeThenServe,
  "before-idempotent": chargeThenServeUntilAnswered,
};

/** Nothing shows that a confidential payment is funded until it has settled, so no origin runs before that. */
function settleWhen({ api, endpoint }: Call, { authorization }: Purchase): SettleWhen {
  const chosen = endpoint.settle ?? api.settle;
  return authorization.token.confidential && chosen !== "before-idempotent" ? "before" : chosen;
}

async function serve(
  core: Core,
  call: Call,
  purchase: Purchase,
  presented: Presented<Served>,
): Promise<Served> {
  const { rail, authorization } = purchase;
  const { payer } = authorization;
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
  const asBought = async (paymentId: string, reply: Reply, charged: Charged | "at_end"): Promise<Reply> => ({
    ...reply,
    headers: { ...reply.headers, ...NOT_SHARED, ...(charged !== "at_end" && (await receiptFor(charged))) },
    onSent: () => forgetReply(core, paymentId),
  });

  let claim: Claim | Served;
  try {
    claim = await claimFor(core, call, purchase, presented);
  } catch (error) {
    const used = error instanceof PaymentRefusedError && error.reason === "duplicate_settlement";
    const row = used ? await findPayment(core, purchase) : undefined;
    const isSame = row?.deliveredAt && row.fingerprint === authorization.fingerprint;
    const lost = isSame && (await takeLostAnswer(core, call, row));
    if (!lost) throw error;
    return { reply: await asBought(row.id, lost, chargeOf(row)), payer };
  }
  if ("reply" in claim) return claim;

  const sale = { core, call, claim, authorization, receiptFor };
  const flat = claim.onCredit ? serveOnCredit : FLAT[settleWhen(call, purchase)];
  const { reply, charged } = await withClaim(core, claim, (delivery) =>
    (authorization.upto ? serveByUsage : flat)({ ...sale, delivery }),
  );
  if (!charged) return { reply, payer };
  return { reply: await asBought(claim.id, reply, charged), payer, paymentId: claim.id };
}

async function claimFor(
  core: Core,
  call: Call,
  purchase: Purchase,
  presented: Presented<Served>,
): Promise<Claim | Served> {
  const { subscription } = call.endpoint;
  if (subscription) return claimPassOrServe(core, call, subscription, purchase, presented.serveUncharged);
  const onCredit = settleWhen(call, purchase) === "deferred" && (await claimOnCredit(core, call, purchase));
  return onCredit || claimPayment(core, purchase, "later");
}

function chargeOf({ transaction, amount, deferred }: PaymentRow): Charged {
  return deferred ? { transaction: "", amount, deferred } : { transaction: transaction ?? "", amount };
}
