import type { Presented } from "@/lib/protocol/gate/pass-gate";
import type { GateRequest } from "@/lib/protocol/gate/plugin";
import { familyOf } from "@/lib/protocol/rail-family";
import { readPaymentId } from "@/lib/protocol/x402/payment-identifier";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Answer } from "./answer";
import { chargeThenServe, type Sale, serveThenCharge } from "./deliver";
import { PaywallError, paymentInUse } from "./errors";
import type { Exchange } from "./exchange";
import { memory } from "./memory";
import { idConflict, identify, replay } from "./payment-id";
import { readOrder } from "./read-order";
import type { Route } from "./route";
import { Settlement } from "./settlement";
import type { Subscriber } from "./subscriber";
import { verifyOrder } from "./verify-order";

export type Visit = {
  route: Route;
  exchange: Exchange;
  request: GateRequest;
  presented: Presented<Answer>;
  subscriber?: Subscriber;
};

/** Claims a payment for this request alone, and sells one answer for it. */
export async function sell(visit: Visit): Promise<Answer> {
  const { route, exchange, request, presented, subscriber } = visit;
  const { payment, raw } = presented;
  if (subscriber && familyOf(payment.network) !== "evm")
    throw new PaymentRefusedError(
      "invalid_network",
      "A subscription is bought with an EVM wallet, which signs in later.",
    );
  const givenId = readPaymentId(payment.extensions);
  // What `upto` costs depends on the body, so a payment that is owed its answer must not come back with another.
  const body = givenId !== undefined || route.meter ? await exchange.digestBody() : "";
  const asked = JSON.stringify([request.method, request.url, exchange.target]);
  const order = readOrder(route, payment, raw, request.url, asked + (route.meter ? body : ""));
  const id = givenId === undefined ? undefined : identify(givenId, order, asked + body);

  const claims = id ? [order.key, id.key] : [order.key];
  if (claims.some((claim) => memory.busy.has(claim))) throw paymentInUse();
  for (const claim of claims) memory.busy.add(claim);
  let holders = 1;
  const release = (): void => {
    if (--holders === 0) for (const claim of claims) memory.busy.delete(claim);
  };
  const keepClaim = (): (() => void) => {
    holders++;
    return release;
  };

  try {
    const sale: Sale = { ...visit, order, id, keepClaim };
    // An id whose payment is still open goes on with that payment, whichever one comes with the retry.
    const open = id && memory.openIds.get(id.key);
    const owed = memory.owed.get(open?.key ?? order.key) ?? memory.owed.get(order.key);
    if (owed) return await resume(sale, owed, open?.request);

    const stored = id && (await replay(id, order, () => verifyOrder(route, order)));
    if (stored) return stored;
    if (memory.spent.get(order.key))
      throw new PaymentRefusedError(
        "duplicate_settlement",
        "This authorization has already been used. Sign a new one.",
      );

    const verified = await verifyOrder(route, order);
    await subscriber?.takeTurn(order);
    await subscriber?.finishEarlier(order);
    const uncharged = await presented.serveUncharged(order.payer);
    if (uncharged) return uncharged;
    subscriber?.startBuying(order);
    const settlementFor = (amount: bigint): Settlement => new Settlement(order, verified, amount);
    return await (route.settleFirst || !verified.fundsChecked
      ? chargeThenServe(sale, settlementFor(route.amount))
      : serveThenCharge(sale, settlementFor));
  } finally {
    release();
  }
}

/** Finishes a payment that is, or may be, charged. It is not verified again, as a settled payment is no longer valid. */
async function resume(sale: Sale, owed: Settlement, idRequest: string | undefined): Promise<Answer> {
  const { order } = owed;
  if (order.key === sale.order.key && order.purchase !== sale.order.purchase)
    throw new PaywallError(
      409,
      "payment_in_use",
      "This payment is for another request. Send that one again.",
    );
  if (order.key !== sale.order.key) await verifyOrder(sale.route, sale.order);
  if (idRequest !== undefined && idRequest !== sale.id?.request) throw idConflict();
  await sale.subscriber?.takeTurn(order);
  if (order.key === sale.order.key) return chargeThenServe(sale, owed);

  if (memory.busy.has(order.key) || !memory.owed.get(order.key)) throw paymentInUse();
  memory.busy.add(order.key);
  return chargeThenServe({ ...sale, order }, owed).finally(() => memory.busy.delete(order.key));
}
