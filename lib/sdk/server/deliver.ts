import type { Presented } from "@/lib/protocol/gate/pass-gate";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { type Answer, discard, jsonAnswer, withHeaders } from "./answer";
import { PaywallError, settlementPending } from "./errors";
import type { Exchange } from "./exchange";
import { keepAnswer, memory } from "./memory";
import { type Identified, remember } from "./payment-id";
import type { Order } from "./read-order";
import type { Route } from "./route";
import { runHandler, type Work } from "./run-handler";
import type { Settlement } from "./settlement";
import { streamThenCharge } from "./stream-then-charge";
import type { Subscriber } from "./subscriber";

export type Sale = {
  route: Route;
  exchange: Exchange;
  presented: Presented<Answer>;
  subscriber?: Subscriber;
  order: Order;
  id?: Identified;
  /** Holds the payment past the answer's headers, until the function that it gives is called. */
  keepClaim: () => () => void;
};

/** A stream has been sent by the time it is charged, so nobody will present its payment again. */
const STREAM_RETRY_MS = [1000, 5000, 15_000];

/** A live stream is cut off this long before its payment runs out, or the buyer could have it free by signing a short one. */
const SETTLE_MARGIN_MS = 15_000;

/** The default. Settles between the handler's answer and the buyer's first byte, and only for a status below 400. */
export async function serveThenCharge(
  sale: Sale,
  settlementFor: (amount: bigint) => Settlement,
): Promise<Answer> {
  const { route, exchange, order } = sale;
  const work = await runHandler(route, exchange, order.payer);
  if (work.is === "failed") return work.answer;
  try {
    if (exchange.signal.aborted || work.broken())
      throw new PaywallError(502, "answer_broken", "The answer was broken off. Nothing was charged.");
    if (work.is === "live") return streamLive(sale, work, settlementFor);
    const settlement = settlementFor(work.charge());
    await charge(sale, settlement, work.answer);
    if (exchange.signal.aborted || work.broken()) throw settlementPending();
    return await hand(sale, settlement, work.answer);
  } catch (error) {
    discard(work.answer);
    throw error;
  }
}

/** For `settle: "before"`, and for a payment presented again, which gets the answer that was held for it if there is one. */
export async function chargeThenServe(sale: Sale, settlement: Settlement): Promise<Answer> {
  const { exchange, order } = sale;
  const route = settlement.fundsChecked ? sale.route : { ...sale.route, settleFirst: true };
  await charge(sale, settlement);
  if (exchange.signal.aborted) throw settlementPending();
  const held = memory.answers.get(order.key);
  if (held) return hand(sale, settlement, held);

  if (!route.settleFirst) {
    const work = await runHandler(route, exchange, order.payer);
    return work.is === "failed" ? work.answer : hand(sale, settlement, work.answer);
  }
  const { is, answer } = await runHandler(route, exchange, order.payer).catch((error: unknown): Work => {
    route.report(error, "handler");
    return {
      is: "failed",
      answer: jsonAnswer(500, { error: "handler_failed", message: "The call failed after it was paid for." }),
    };
  });
  if (exchange.signal.aborted && is === "failed") {
    // The lost connection may be why it failed, so the payment is still owed an answer.
    discard(answer);
    throw settlementPending();
  }
  if (!exchange.signal.aborted || answer.body instanceof ReadableStream)
    return hand(sale, settlement, answer);
  keepAnswer(order.key, answer);
  throw settlementPending();
}

/** From here until `hand`, the payment is owed its answer. */
async function charge(
  { order, id, subscriber }: Sale,
  settlement: Settlement,
  answer?: Answer,
): Promise<void> {
  try {
    const receipt = await settlement.settle();
    await subscriber?.grant(order, receipt);
    subscriber?.endTurn();
  } finally {
    if (settlement.mayHaveCharged) {
      memory.owed.set(order.key, settlement);
      if (answer) keepAnswer(order.key, answer);
      if (id) memory.openIds.set(id.key, { key: order.key, request: id.request });
    } else close(order, id);
  }
}

async function hand(sale: Sale, settlement: Settlement, answer: Answer): Promise<Answer> {
  const paid = withHeaders(answer, await receiptHeader(sale, settlement));
  spend(sale, paid);
  return paid;
}

async function receiptHeader({ presented }: Sale, settlement: Settlement): Promise<Record<string, string>> {
  const { network, payTo } = settlement.order.terms;
  return {
    [RECEIPT_HEADER[presented.payment.version]]: await presented.issueReceipt(await settlement.settle(), {
      network: network.id,
      payTo,
    }),
  };
}

function spend({ order, id }: Sale, answer: Answer): void {
  close(order, id);
  memory.spent.set(order.key, true);
  if (id) remember(id, order, answer);
}

function close(order: Order, id: Identified | undefined): void {
  memory.owed.delete(order.key);
  memory.answers.delete(order.key);
  if (id) memory.openIds.delete(id.key);
}

function streamLive(
  sale: Sale,
  work: Exclude<Work, { is: "failed" }>,
  settlementFor: (amount: bigint) => Settlement,
): Answer {
  const maxMs = sale.order.expiresAt - SETTLE_MARGIN_MS - Date.now();
  if (maxMs <= 0) {
    const message = "The payment runs out too soon to pay for a stream. Sign a new one.";
    throw new PaymentRefusedError("invalid_exact_evm_payload_authorization_valid_before", message);
  }
  const release = sale.keepClaim();
  return streamThenCharge(work.answer, {
    maxMs,
    signal: sale.exchange.signal,
    forgive: release,
    charge: async () => {
      spend(sale, work.answer);
      release();
      const settlement = settlementFor(work.charge());
      for (let tries = 0; ; tries++) {
        try {
          return await receiptHeader(sale, settlement);
        } catch (error) {
          const waitMs = error instanceof PaywallError ? STREAM_RETRY_MS[tries] : undefined;
          if (waitMs === undefined) {
            sale.route.report(error, "unpaid_stream");
            throw error;
          }
          await new Promise((resolve) => setTimeout(resolve, waitMs));
        }
      }
    },
  });
}
