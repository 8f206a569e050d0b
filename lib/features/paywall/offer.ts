import type { Core } from "@/lib/core/core";
import { ApiError, ERROR_HEADER } from "@/lib/core/http/errors";
import { header, json, type Reply } from "@/lib/core/http/message";
import { findRail } from "@/lib/core/rails/find-rail";
import type { Price } from "@/lib/features/facilitator/read-authorization";
import { fromUsd } from "@/lib/protocol/money";
import { encodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { type PaymentRefusedError, reasonFor } from "@/lib/protocol/x402/refusal";
import { type Requirements, toRequirementsV1, toRequirementsV2 } from "@/lib/protocol/x402/requirements";
import { V1_NETWORKS } from "@/lib/protocol/x402/v1-networks";
import type { Call } from "./call-origin";
import { EMBARGO_HEADER } from "./embargo";
import { relayUrl } from "./find-api";
import type { Api, Endpoint } from "./tables";

/** An authorization must outlive the origin's time-out by this much, to be settled after it. */
const SETTLE_SECONDS = 60;

export function priceOf(core: Core, api: Api, endpoint: Endpoint): Price {
  const rail = findRail(core, api.network);
  if (!rail)
    throw new ApiError(
      503,
      "network_unavailable",
      `This API is paid on ${api.network}, which this instance no longer serves.`,
    );
  const [token] = rail.network.tokens;
  return {
    rail,
    terms: { token, payTo: api.merchantWallet, amount: fromUsd(endpoint.price, token.decimals) },
  };
}

export function requirementsOf(api: Api, { rail, terms }: Price): Requirements {
  return {
    scheme: "exact",
    network: rail.network.id,
    amount: terms.amount,
    asset: terms.token.address,
    payTo: terms.payTo,
    maxTimeoutSeconds: api.timeoutSeconds + SETTLE_SECONDS,
    extra: rail.offerExtra(terms.token),
  };
}

/** One 402 for both versions: v2 in the header and v1 in the body. A browser gets the pay page as the body instead. */
export function offerReply(
  core: Core,
  { api, endpoint, path, request, embargo }: Call,
  price: Price,
  refusal?: PaymentRefusedError,
): Reply {
  const requirements = requirementsOf(api, price);
  const until = embargo?.until.toISOString();
  const resource = {
    url: relayUrl(core, api.id) + path.text,
    description: (endpoint.description ?? api.name) + (until ? ` (sealed until ${until})` : ""),
    mimeType: "",
  };
  const v1Network = price.rail.network.name;
  const v2 = {
    x402Version: 2,
    error: refusal?.reason ?? "payment_required",
    resource: { ...resource, serviceName: api.name },
    accepts: [toRequirementsV2(requirements)],
  };
  const v1 = {
    x402Version: 1,
    error: refusal ? reasonFor(1, refusal.reason) : "payment_required",
    accepts: V1_NETWORKS.has(v1Network)
      ? [toRequirementsV1({ ...requirements, network: v1Network }, resource)]
      : [],
    message:
      refusal?.message ??
      "This route is paid per call. Send an x402 payment in PAYMENT-SIGNATURE (v2) or X-PAYMENT (v1).",
    requestId: request.id,
  };
  const reply = json(v1, 402, {
    [OFFER_HEADER]: encodeHeader(v2),
    [ERROR_HEADER]: v2.error,
    [EMBARGO_HEADER]: until,
  });
  const fromBrowser = request.method === "GET" && header(request.headers, "accept")?.startsWith("text/html");
  return fromBrowser && !refusal ? { ...reply, page: "/pay" } : reply;
}
