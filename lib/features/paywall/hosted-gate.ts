import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { header } from "@/lib/core/http/message";
import { hostedFreeTier } from "@/lib/features/free-tier/hosted-plugin";
import { hostedSignIn } from "@/lib/features/passes/challenges";
import { type Gate, PaymentHeaderTooLargeError, passGate } from "@/lib/protocol/gate/pass-gate";
import type { GateRequest, Plugin } from "@/lib/protocol/gate/plugin";
import { formatAmount, USD_DECIMALS } from "@/lib/protocol/money";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { type Call, callOrigin } from "./call-origin";
import { relayUrl } from "./find-api";
import { askingFor } from "./offer";
import { offerSigning } from "./offer-key";
import { priceFrom, pricesOf } from "./prices";
import { NOT_SHARED, type Served } from "./sale";
import { sell } from "./sell";
import { hostedSubscription } from "./subscriptions";

/** Takes a call to a priced route through the same gate as the SDK's middleware. */
export async function servePriced(core: Core, call: Call): Promise<Served> {
  const { api, path, request } = call;
  const asSeen: GateRequest = {
    method: request.method,
    url: relayUrl(core, api.id) + path.text,
    path: `/${path.segments.join("/")}`,
    header: (name) => header(request.headers, name),
    clientIp: request.clientIp,
  };
  try {
    return await passGate(asSeen, await gateFor(core, call));
  } catch (error) {
    if (error instanceof PaymentHeaderTooLargeError)
      throw new ApiError(431, "header_too_large", error.message);
    if (error instanceof PaymentRefusedError)
      throw new ApiError(400, "invalid_payment", `The payment header is malformed. ${error.message}`);
    throw error;
  }
}

async function gateFor(core: Core, call: Call): Promise<Gate<Served>> {
  const { api, endpoint } = call;
  const prices = pricesOf(core, api, endpoint);
  const { offer, askForPayment } = askingFor(core, call, prices);
  // Free calls go before those that a subscriber has paid for.
  const plugins: Plugin[] = [
    ...(api.freeTier ? [await hostedFreeTier(core, api.freeTier)] : []),
    ...(endpoint.subscription ? [hostedSubscription(core, call, endpoint.subscription)] : []),
    ...(api.signOffers ? [offerSigning(core, api)] : []),
  ];
  return {
    terms: {
      price: formatAmount(endpoint.price, USD_DECIMALS),
      network: api.network,
      payTo: api.merchantWallet,
    },
    plugins,
    signIn: await hostedSignIn(core),
    offer,
    askForPayment: async (terms, refusal) => ({ reply: await askForPayment(terms, refusal) }),
    serve: async ({ payer, free = true, headers }) => {
      const reply = await callOrigin(core, call, { payer, free });
      const counted = reply.status < 400 && headers;
      return {
        answer: { reply: { ...reply, headers: { ...reply.headers, ...counted, ...NOT_SHARED } }, payer },
        status: reply.status,
      };
    },
    sell: (presented) => sell(core, call, priceFrom(core, prices, presented.payment.network), presented),
    onPluginError: (err, plugin) =>
      core.log.warn({ err, plugin, apiId: api.id }, "a plugin failed and was passed over"),
  };
}
