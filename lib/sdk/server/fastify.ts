import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from "node:http";
import type { PaidFields } from "./exchange";
import { guardNode } from "./node/guard-node";
import type { ProtectOptions } from "./options";
import { readRoute } from "./route";

export type { PaidFields, ProtectOptions };

export type Hook = (
  request: { raw: IncomingMessage; body?: unknown },
  reply: { raw: ServerResponse; getHeaders(): Record<string, OutgoingHttpHeader | undefined> },
  done: () => void,
) => void;

/** A Fastify `preHandler` or `onRequest` hook. It works below the reply, so `reply.raw` and `reply.hijack()` are held too. */
export function protect(options: ProtectOptions): Hook {
  const route = readRoute(options);
  return (request, reply, done) => {
    const given = {
      request: request.raw,
      response: reply.raw,
      parsedBody: request.body,
      headers: reply.getHeaders(),
    };
    void guardNode(route, given, (fields) => {
      Object.assign(request, fields);
      done();
    });
  };
}
