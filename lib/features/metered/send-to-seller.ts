import type { Core } from "@/lib/core/core";
import { UpstreamError } from "@/lib/core/egress/egress";
import { answeredHeaders, forwardedHeaders } from "@/lib/core/egress/proxied-headers";
import { ApiError, ERROR_HEADER, errorReply, toApiError } from "@/lib/core/http/errors";
import { type HeaderMap, header, type Incoming, type Reply } from "@/lib/core/http/message";
import { type SpooledBody, toStream } from "@/lib/core/http/spool-body";
import { relay } from "@/lib/features/paywall/relay";

import type { Target } from "./target";

/** A request on its way to a seller. Redirects change it. */
export type Errand = { target: Target; method: string; headers: HeaderMap; body: SpooledBody | null };

/** `pending` is a Meterlock paywall's word that the payment's outcome is not known yet. */
export type SellerReply = Reply & { pending: boolean };

const SELLER_TIMEOUT_MS = 120_000;
const UNDECIDED = ["settlement_pending", "payment_in_use", "database_unavailable", "chain_unavailable"];

export function toErrand(target: Target, request: Incoming, body: SpooledBody): Errand {
  const headers = forwardedHeaders(request.headers);
  // x402 middleware answers a browser with a page that holds no offer.
  if (header(headers, "accept")?.includes("text/html")) headers["user-agent"] = "meterlock";
  const sendsBody = body.size > 0 || ["POST", "PUT", "PATCH"].includes(request.method);
  headers["content-length"] = sendsBody ? String(body.size) : undefined;
  return { target, method: request.method, headers, body: sendsBody ? body : null };
}

export async function sendToSeller(
  core: Core,
  caller: Incoming,
  errand: Errand,
  payment: HeaderMap = {},
): Promise<SellerReply> {
  const { target, method } = errand;
  const headers = { ...errand.headers, ...payment };
  const body = errand.body?.read() ?? null;
  const isPending = ({ headers: answered }: Reply): boolean =>
    UNDECIDED.includes(header(answered, ERROR_HEADER) ?? "");

  if (target.hosted) {
    const request = { ...caller, method, headers, search: target.url.search, body: toStream(body) };
    const reply = await relay(core, request, target.hosted.apiId, target.hosted.path).catch(
      (error: unknown) => errorReply(toApiError(error, core.log, caller.id), caller.id),
    );
    return { ...reply, pending: isPending(reply) };
  }
  try {
    const { origin, pathname, search } = target.url;
    const reply = await core.egress.send({
      origin,
      path: pathname + search,
      method,
      headers,
      body,
      timeoutMs: SELLER_TIMEOUT_MS,
      signal: caller.signal,
    });
    return { ...reply, headers: answeredHeaders(reply.headers), pending: isPending(reply) };
  } catch (error) {
    throw error instanceof UpstreamError
      ? new ApiError(502, "upstream_failed", `${target.url.host} ${error.message}.`)
      : error;
  }
}
