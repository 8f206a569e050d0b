import { passGate } from "@/lib/protocol/gate/pass-gate";
import { type Answer, errorAnswer, withHeaders } from "./answer";
import { PaywallError } from "./errors";
import { type Exchange, toGateRequest } from "./exchange";
import { holdAnswer } from "./hold-answer";
import { askForPayment, offerOf } from "./offer";
import type { Route } from "./route";
import { STREAM_AFTER_MS } from "./run-handler";
import { sell } from "./sell";
import { Subscriber } from "./subscriber";

/** Answers one request. It throws only what the handler throws. */
export async function guard(route: Route, exchange: Exchange): Promise<Answer> {
  const subscriber = route.subscription && new Subscriber(route, route.subscription);
  try {
    const request = toGateRequest(route, exchange);
    return await passGate<Answer>(request, {
      terms: { price: route.price, network: route.network.id, payTo: route.payTo },
      plugins: subscriber ? [subscriber.plugin, ...route.plugins] : route.plugins,
      signIn: route.signIn,
      offer: () => offerOf(route, request.url),
      askForPayment: (offer, refusal) => {
        subscriber?.requireChecked();
        return askForPayment(offer, refusal);
      },
      serve: async ({ payer, free = true, meta = {}, headers = {} }) => {
        subscriber?.endTurn();
        const x402 = { payer, reportUsage: () => undefined };
        const given = await exchange.run({ x402, x402Free: free, pluginMeta: meta });
        // An answer that breaks at once is given back like any other failure.
        const limits = { bytes: route.maxBufferBytes, waitMs: STREAM_AFTER_MS, signal: exchange.signal };
        const { answer } = await holdAnswer(given, limits);
        return { answer: withHeaders(answer, headers), status: given.failed ? 500 : given.status };
      },
      sell: (presented) => sell({ route, exchange, request, presented, subscriber }),
      onPluginError: route.report,
    });
  } catch (error) {
    const answer = errorAnswer(error);
    if (!answer) throw error;
    if (error instanceof PaywallError && error.cause) route.report(error.cause, error.code);
    return answer;
  } finally {
    subscriber?.endTurn();
  }
}
