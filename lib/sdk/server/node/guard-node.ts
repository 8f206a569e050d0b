import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { jsonAnswer } from "../answer";
import type { PaidFields } from "../exchange";
import { guard } from "../guard";
import type { Route } from "../route";
import { digestBody } from "./digest-body";
import { holdResponse } from "./hold-response";
import { sendAnswer } from "./send-answer";

/** `headers` are those that earlier middleware has set, where the framework keeps them apart from the response. */
export type NodeCall = {
  request: IncomingMessage;
  response: ServerResponse;
  parsedBody: unknown;
  headers?: OutgoingHttpHeaders;
};

/** Answers one request of a `node:http` server. `proceed` starts the handler, which writes to the response as usual. */
export async function guardNode(
  route: Route,
  call: NodeCall,
  proceed: (fields: PaidFields) => void,
): Promise<void> {
  const { request, response, parsedBody } = call;
  const earlier = { ...(call.headers ?? response.getHeaders()) };
  const hungUp = new AbortController();
  if (request.socket.destroyed) hungUp.abort();
  const held = holdResponse(response, hungUp, route.settleFirst ? route.maxTimeoutSeconds * 1000 : 0);
  const url = (request as { originalUrl?: string }).originalUrl ?? request.url ?? "/";

  const answer = await guard(route, {
    method: request.method ?? "GET",
    origin: `${"encrypted" in request.socket ? "https" : "http"}://${request.headers.host ?? "localhost"}`,
    // A request line may hold a whole URL.
    target: url.replace(/^(\w+:\/\/[^/?]*)?\/?/, "/"),
    header: (name) => request.headers[name]?.toString(),
    peer: request.socket.remoteAddress ?? "unknown",
    signal: hungUp.signal,
    digestBody: () => digestBody(request, parsedBody),
    run: async (fields) => {
      const given = await held.capture(() => proceed(fields));
      for (const name of Object.keys(earlier)) if (!given.headers.has(name)) delete earlier[name];
      return given;
    },
  }).catch((error: unknown) => {
    if (!hungUp.signal.aborted) route.report(error, "handler");
    return jsonAnswer(500, {
      error: "handler_failed",
      message: "The call failed. Nothing was charged for it.",
    });
  });
  await sendAnswer(response, held.wire, answer, earlier);
}
