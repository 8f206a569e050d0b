import type { Core } from "@/lib/core/core";
import { refuseLoop } from "@/lib/core/egress/proxied-headers";
import { MAX_PROXIED_BODY, refuseDeclaredSize } from "@/lib/core/http/body";
import { errorReply, toApiError } from "@/lib/core/http/errors";
import type { Incoming, Reply } from "@/lib/core/http/message";
import { recordCall } from "./call-log";
import { callOrigin } from "./call-origin";
import { currentApi } from "./current-api";
import { findEmbargo } from "./embargo";
import { servePriced } from "./hosted-gate";
import { matchEndpoint } from "./match-endpoint";
import { readRequestPath } from "./request-path";
import type { Served } from "./sale";
import type { Api } from "./tables";

/** The paywall: one request to `/relay/{apiId}{path}`. */
export async function relay(core: Core, request: Incoming, apiId: string, path: string): Promise<Reply> {
  const startedAt = performance.now();
  const api = await currentApi(core, apiId);
  const served = await serve(core, api, request, path).catch((error: unknown): Served => ({
    reply: errorReply(toApiError(error, core.log, request.id), request.id),
  }));
  await recordCall(core, api, served, {
    method: request.method,
    path,
    durationMs: Math.round(performance.now() - startedAt),
  });
  return request.headers["x-meterlock-redirect"] === "describe"
    ? describeRedirect(served.reply)
    : served.reply;
}

/** A browser hides a redirect from scripts, receipt and all, unless it has no `Location` to follow. */
function describeRedirect(reply: Reply): Reply {
  if (reply.status < 300 || reply.status >= 400) return reply;
  const { location, ...headers } = reply.headers;
  return { ...reply, headers: { ...headers, "x-meterlock-location": location } };
}

async function serve(core: Core, api: Api, request: Incoming, rawPath: string): Promise<Served> {
  const path = readRequestPath(rawPath);
  const endpoint = matchEndpoint(api.endpoints, request.method, path.segments);
  const call = { api, path, request, endpoint, embargo: await findEmbargo(core, api, endpoint) };
  // Whatever would stop the request from being forwarded must stop it before any money moves.
  refuseDeclaredSize(request, MAX_PROXIED_BODY);
  refuseLoop(request.headers);
  if (call.endpoint.price === 0n) return { reply: await callOrigin(core, call) };

  return servePriced(core, call);
}
