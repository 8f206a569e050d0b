import type { Hash } from "node:crypto";
import type { Core } from "@/lib/core/core";
import { type Upstream, UpstreamError } from "@/lib/core/egress/egress";
import { answeredHeaders, forwardedHeaders } from "@/lib/core/egress/proxied-headers";
import { streamBody } from "@/lib/core/http/body";
import { ApiError } from "@/lib/core/http/errors";
import { type HeaderMap, header, type Incoming } from "@/lib/core/http/message";
import { OFFER_HEADER, RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import { OVERRIDES_HEADER } from "@/lib/protocol/x402/usage";
import { type Embargo, sealAnswer, withoutProbes } from "./embargo";
import { relayUrl } from "./find-api";
import type { RequestPath } from "./request-path";
import { openHeaders, withoutSecrets } from "./secret-headers";
import type { Api, Endpoint } from "./tables";

/** A buyer's request, matched to an endpoint. */
export type Call = {
  api: Api;
  endpoint: Endpoint;
  path: RequestPath;
  request: Incoming;
  embargo?: Embargo;
  /** Set once the request has been read whole: what makes it the same as another. */
  parts?: string[];
  /** Of a paid request. Its body goes into this as it is read. */
  hash?: Hash;
};

export class OriginError extends ApiError {
  /** False when the origin certainly saw nothing of the request. */
  readonly reached: boolean;

  constructor({ kind, message }: UpstreamError) {
    super(
      kind === "timeout" ? 504 : 502,
      kind === "timeout" ? "upstream_timeout" : "upstream_failed",
      `The API's origin ${message}.`,
    );
    this.reached = kind !== "unreachable";
  }
}

const OURS_TO_SAY = [OFFER_HEADER, OVERRIDES_HEADER, ...Object.values(RECEIPT_HEADER)];

export type OriginOptions = { payer?: string; paymentId?: string; free?: boolean; timeoutMs?: number };

/** `stated` holds the origin's own headers, of which the buyer sees only some. */
export type OriginAnswer = Upstream & { stated: HeaderMap };

/** Streams the request to the origin. Redirects go back to the buyer, so the secret headers go nowhere else. */
export async function callOrigin(
  core: Core,
  { api, endpoint, path, request, embargo, hash }: Call,
  options: OriginOptions = {},
): Promise<OriginAnswer> {
  const base = new URL(api.baseUrl);
  const secrets = await openHeaders(core, api);
  // Set one by one, as copying them by a spread costs several times as much.
  const sent = forwardedHeaders(embargo ? withoutProbes(request.headers) : request.headers);
  sent["x-forwarded-for"] = request.clientIp;
  sent["x-meterlock-payer"] = options.payer;
  sent["x-meterlock-payment"] = options.paymentId;
  sent["x-meterlock-free"] = options.free ? "true" : undefined;
  // Token counts are read from the answer as it passes.
  if (endpoint.unitPrice !== null) sent["accept-encoding"] = "identity";
  const response = await core.egress
    .send({
      origin: base.origin,
      path: api.baseUrl.slice(base.origin.length) + path.text + request.search,
      method: request.method,
      headers: Object.assign(sent, secrets),
      body: streamBody(request, hash),
      timeoutMs: Math.min(api.timeoutSeconds * 1000, options.timeoutMs ?? Infinity),
      signal: request.signal,
    })
    .catch(blameOrigin);

  const headers = answeredHeaders(withoutSecrets(response.headers, secrets));
  for (const name of OURS_TO_SAY) if (name in headers) delete headers[name];
  const location = header(headers, "location");
  if (location) headers.location = relocate(core, api, location, api.baseUrl + path.text);
  const { status, body, ending, headers: stated } = response;
  const answer = { status, headers, body, ending, stated };
  return embargo ? { ...(await sealAnswer(answer, embargo).catch(blameOrigin)), stated } : answer;
}

/** Throws if the origin takes no connections. */
export function probeOrigin({ egress }: Core, api: Api): Promise<void> {
  return egress.probe(new URL(api.baseUrl)).catch(blameOrigin);
}

function blameOrigin(error: unknown): never {
  if (error instanceof UpstreamError) throw new OriginError(error);
  // The guard's own message would tell the buyer where the origin is.
  const forbidden = error instanceof ApiError && error.code === "forbidden_target";
  throw forbidden
    ? new OriginError(new UpstreamError("unreachable", "is at an address this instance does not call"))
    : error;
}

/** A redirect within the origin becomes one within the paywall. */
function relocate(core: Core, api: Api, location: string, from: string): string {
  if (!URL.canParse(location, from)) return location;
  const { href } = new URL(location, from);
  return href.startsWith(`${api.baseUrl}/`)
    ? relayUrl(core, api.id) + href.slice(api.baseUrl.length)
    : location;
}
