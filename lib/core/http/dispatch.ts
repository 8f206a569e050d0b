import type { Core } from "../core";
import { metricsOf } from "../telemetry/metrics";
import { inTrace } from "../telemetry/tracing";
import { CORS_HEADERS, isPreflight, preflightReply } from "./cors";
import { refuseCrossOriginChange } from "./cross-origin";
import { ApiError, ERROR_HEADER, errorReply, toApiError } from "./errors";
import type { Incoming, Reply } from "./message";
import { limitRequest } from "./rate-limit";
import { decodeParams, type Match } from "./router";

/** Answers a request from the routes that fit its path. It never throws. */
export function dispatch(core: Core, request: Incoming, matches: Match[]): Promise<Reply> {
  const route = matches[0]?.route.path ?? "none";
  return inTrace(
    `${request.method} ${route}`,
    { "http.route": route, "meterlock.request_id": request.id },
    async (span) => {
      const timer = core.config.metrics && metricsOf(core).requests.startTimer({ route });
      const reply = await answer(core, request, matches);
      timer?.({ status: reply.status });
      span?.setAttribute("http.response.status_code", reply.status);
      return reply;
    },
  );
}

async function answer(core: Core, request: Incoming, matches: Match[]): Promise<Reply> {
  const startedAt = performance.now();
  const method = request.method === "HEAD" ? "GET" : request.method;
  const match = matches.find(({ route }) => route.method === method || route.method === "ANY");
  const cors = matches.some(({ route }) => route.cors);

  let reply: Reply;
  try {
    await limitRequest(core, request.clientIp, match?.route.rate ?? "normal");
    if (match && !match.route.cors) refuseCrossOriginChange(core.config.origin, request);
    if (cors && isPreflight(request)) reply = preflightReply(request);
    else if (match) reply = await match.route.run(core, request, decodeParams(match));
    else throw noRoute(request, matches);
  } catch (error) {
    reply = (match?.route.formatError ?? errorReply)(toApiError(error, core.log, request.id), request.id);
  }

  // The pattern is logged rather than the path, which may hold a key or a token.
  const route = matches[0]?.route.path;
  core.log[route === "/health" ? "debug" : "info"](
    {
      requestId: request.id,
      method: request.method,
      route,
      status: reply.status,
      error: reply.headers[ERROR_HEADER],
      ms: Math.round(performance.now() - startedAt),
    },
    "request",
  );
  const headers = { "x-request-id": request.id, "x-content-type-options": "nosniff" };
  return { ...reply, headers: Object.assign(headers, reply.headers, cors && CORS_HEADERS) };
}

function noRoute({ method }: Incoming, matches: Match[]): ApiError {
  if (matches.length === 0)
    return new ApiError(404, "not_found", "There is no such route. /openapi.json lists them all.");
  const allow = matches.map(({ route }) => route.method).join(", ");
  return new ApiError(405, "method_not_allowed", `This route takes ${allow}, not ${method}.`, {
    headers: { allow },
  });
}
