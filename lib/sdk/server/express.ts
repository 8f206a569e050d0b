import type { IncomingMessage, ServerResponse } from "node:http";
import type { PaidFields } from "./exchange";
import { guardNode } from "./node/guard-node";
import type { ProtectOptions } from "./options";
import { readRoute } from "./route";

export type { PaidFields, ProtectOptions };

declare global {
  namespace Express {
    /** Set on routes behind `protect`. */
    interface Request extends PaidFields {}
  }
}

export type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/** Middleware for Express, Connect or a plain `node:http` server. */
export function protect(options: ProtectOptions): Middleware {
  const route = readRoute(options);
  return (request, response, next) => {
    const { body } = request as { body?: unknown };
    void guardNode(route, { request, response, parsedBody: body }, (fields) => {
      Object.assign(request, fields);
      next();
    });
  };
}
