import type { Core } from "@/lib/core/core";
import { ERROR_HEADER } from "@/lib/core/http/errors";
import { type HeaderMap, header, json, type Reply } from "@/lib/core/http/message";
import { bridgeInfo } from "@/lib/features/bridge/bridges";
import { preferredWay, toRequirements, type Way } from "@/lib/features/bridge/ways-to-pay";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import type { Gate } from "@/lib/protocol/gate/pass-gate";
import type { PaymentRequired } from "@/lib/protocol/gate/plugin";
import { PREFERRED_NETWORK_HEADER, PREFERRED_TOKEN_HEADER } from "@/lib/protocol/x402/bridge";
import { encodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { PAYMENT_IDENTIFIER, PAYMENT_IDENTIFIER_OFFER } from "@/lib/protocol/x402/payment-identifier";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import { PaymentRefusedError, reasonFor } from "@/lib/protocol/x402/refusal";
import {
  type Requirements,
  type Resource,
  toRequirementsV1,
  toRequirementsV2,
} from "@/lib/protocol/x402/requirements";
import { V1_NETWORKS } from "@/lib/protocol/x402/v1-networks";
import type { Call } from "./call-origin";
import { EMBARGO_HEADER } from "./embargo";
import { relayUrl } from "./find-api";
import { allWaysToPay, lifetimeOf, type Prices, priceFrom } from "./prices";
import type { Api, Endpoint } from "./tables";

export function requirementsOf(api: Api, way: Way): Requirements {
  return toRequirements(way, lifetimeOf(api));
}

/** A route's terms for one request, and the 402 that carries them. */
export type Asking = Pick<Gate<Reply>, "offer" | "askForPayment">;

export function askingFor(core: Core, call: Call, prices: Prices): Asking {
  const { api, endpoint, path, request, embargo } = call;
  const until = embargo?.until.toISOString();
  const resource = {
    url: relayUrl(core, api.id) + path.text,
    description: (endpoint.description ?? api.name) + (until ? ` (sealed until ${until})` : ""),
    mimeType: "",
  };
  let chosen: Chosen = { ways: [] };
  return {
    offer: async () => {
      chosen = await chooseWays(core, prices, request.headers);
      const accepts = chosen.ways.map((way) => toRequirementsV2(requirementsOf(api, way)));
      return {
        resource: { ...resource, serviceName: api.name },
        accepts,
        extensions: extensionsOf(core, endpoint, prices[0]),
      };
    },
    askForPayment: (offer, refusal) => offerReply(call, offer, chosen, refusal),
  };
}

function extensionsOf(
  core: Core,
  { upto, subscription }: Endpoint,
  { rail, terms }: Price,
): Record<string, unknown> {
  const info = bridgeInfo(core, rail);
  const schema = { type: "object" };
  return {
    ...(info.payTo && !upto && !subscription && !terms.token.confidential && { bridge: { info, schema } }),
    ...(terms.permit2 &&
      terms.token.signatures.includes("eip2612") && {
        [SPONSORED_APPROVAL]: { info: { version: "1" }, schema },
      }),
    [PAYMENT_IDENTIFIER]: PAYMENT_IDENTIFIER_OFFER,
  };
}

/** One 402 for both versions: v2 in the header and v1 in the body. A browser gets the pay page as the body instead. */
function offerReply(
  { api, request, embargo }: Call,
  offer: PaymentRequired,
  { ways, unmet }: Chosen,
  refusal?: PaymentRefusedError,
): Reply {
  const { bridge } = offer.extensions;
  const accepts = waysInV1(ways).map((way) => toV1(api, way, offer.resource));
  const v1 = {
    x402Version: 1,
    error: refusal ? reasonFor(1, refusal.reason) : "payment_required",
    accepts,
    extensions: bridge ? { bridge } : undefined,
    message:
      refusal?.message ??
      unmet ??
      (accepts.length > 0
        ? "This route is paid per call. Send an x402 payment in PAYMENT-SIGNATURE (v2) or X-PAYMENT (v1)."
        : "This route takes x402 v2 only. Its terms are in the PAYMENT-REQUIRED header."),
    requestId: request.id,
  };
  const reply = json(v1, 402, {
    [OFFER_HEADER]: encodeHeader(offer),
    [ERROR_HEADER]: offer.error,
    [EMBARGO_HEADER]: embargo?.until.toISOString(),
    "x-meterlock-preference": unmet?.replace(/[^ -~]/g, "?"),
  });
  const fromBrowser = request.method === "GET" && header(request.headers, "accept")?.startsWith("text/html");
  return fromBrowser && !refusal ? { ...reply, page: "/pay" } : reply;
}

type Chosen = { ways: Way[]; unmet?: string };

/** Clients choose among entries by their own lights, so a preference that can be met is the only one listed. */
async function chooseWays(core: Core, prices: Prices, headers: HeaderMap): Promise<Chosen> {
  const preference = {
    network: header(headers, PREFERRED_NETWORK_HEADER),
    token: header(headers, PREFERRED_TOKEN_HEADER),
  };
  let unmet: string | undefined;
  try {
    if (preference.network || preference.token)
      return { ways: [await preferredWay(core, priceFrom(core, prices, preference.network), preference)] };
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
    unmet = `The preferred token cannot pay. ${error.message}`;
  }
  return { ways: await allWaysToPay(core, prices), unmet };
}

/** Stock v1 clients throw on Stellar, which they do not know, so it is listed only where they could pay nothing anyway. */
function waysInV1(ways: Way[]): Way[] {
  const named = ways.filter(isNamedInV1);
  return named.length > 0 ? named : ways.filter(({ rail }) => rail.family === "stellar");
}

/** A v1 payment does not name its token, so of those that go through the bridge each network lists only its first. */
function isNamedInV1(way: Way, _position: number, ways: Way[]): boolean {
  const first = ways.find((other) => other.rail === way.rail && other.target);
  return !way.terms.permit2 && V1_NETWORKS.has(way.rail.network.name) && (!way.target || way === first);
}

/** Only AnySpend's clients sign permits in v1. They expect the seller's terms, with the buyer's beside them. */
function toV1(api: Api, way: Way, resource: Resource): object {
  const { rail, terms, extra, target } = way;
  const entry = (shown: Price): object =>
    toRequirementsV1(
      { ...requirementsOf(api, { ...shown, extra }), network: shown.rail.network.name },
      resource,
    );
  if (!target || extra.signatureType !== "permit" || !V1_NETWORKS.has(target.rail.network.name))
    return entry(way);
  return {
    ...entry(target),
    srcNetwork: rail.network.name,
    srcTokenAddress: terms.token.address,
    srcAmountRequired: String(terms.amount),
  };
}
