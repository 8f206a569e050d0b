import type { Readable } from "node:stream";

/** Names are in lower case. */
export type HeaderMap = Record<string, string | string[] | undefined>;

/**
 * A request as it arrived. Handlers take this rather than a fetch `Request`,
 * which rewrites paths, drops some bodies and costs several times a signature check.
 */
export type Incoming = {
  id: string;
  method: string;
  /** Not decoded or normalised. */
  path: string;
  /** With its `?`, or empty. */
  search: string;
  headers: HeaderMap;
  body: Readable;
  clientIp: string;
  /** Aborts when the caller hangs up. */
  signal: AbortSignal;
};

export type Reply = {
  status: number;
  headers: HeaderMap;
  body: string | Buffer | Readable;
  /** Sent after a streamed body, so they may be filled in until it ends. */
  trailers?: Record<string, string>;
  /** The id of what the request made, for the log of actions. */
  subject?: string;
  /** A page of the app to send in place of `body`, where pages are served. */
  page?: string;
  /** Called once the last byte has been handed to the network. */
  onSent?: () => void;
};

export function header(headers: HeaderMap, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(", ") : value;
}

export function bearerToken(headers: HeaderMap): string | undefined {
  return /^Bearer\s+(\S+)$/i.exec(header(headers, "authorization") ?? "")?.[1];
}

export function json(value: unknown, status = 200, headers: HeaderMap = {}): Reply {
  return {
    status,
    headers: { "content-type": "application/json; charset=utf-8", "cache-control": "no-store", ...headers },
    body: JSON.stringify(value),
  };
}

export function created<View extends { id: string }>(view: View): Reply {
  return { ...json(view, 201), subject: view.id };
}

/** Lets go of a body that will not be sent on. */
export function discard({ body }: Pick<Reply, "body">): void {
  if (typeof body !== "string" && !Buffer.isBuffer(body)) body.destroy();
}
