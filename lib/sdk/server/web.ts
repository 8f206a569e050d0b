import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import type { MaybePromise } from "@/lib/protocol/gate/plugin";
import type { Answer } from "./answer";
import { DIGESTED_BYTES, type Exchange, type PaidFields } from "./exchange";
import { guard } from "./guard";
import type { ProtectOptions } from "./options";
import { readRoute } from "./route";

export type WebOptions<Req = Request> = ProtectOptions & {
  /** The address that the connection came from, where the server does not give it. */
  peerAddress?: (request: Req) => string | null | undefined;
};

const BODILESS = [204, 205, 304];

/** Puts a price on a handler that takes a `Request` and gives a `Response`, such as a Next.js route's. */
export function protect<Req extends Request = Request, Rest extends unknown[] = []>(
  options: WebOptions<Req>,
  handler: (request: Req & PaidFields, ...rest: Rest) => MaybePromise<Response>,
): (request: Req, ...rest: Rest) => Promise<Response> {
  const route = readRoute(options);
  return async (request, ...rest) =>
    toResponse(
      await guard(route, {
        ...readRequest(request),
        peer: options.peerAddress?.(request) ?? undefined,
        run: async (fields) => toAnswer(await handler(Object.assign(request, fields), ...rest)),
      }),
    );
}

export function readRequest(request: Request): Omit<Exchange, "run" | "peer"> {
  const { protocol, host, pathname, search } = new URL(request.url);
  return {
    method: request.method,
    // Next.js puts its own listening address in the URL.
    origin: `${protocol}//${request.headers.get("host") ?? host}`,
    target: pathname + search,
    header: (name) => request.headers.get(name) ?? undefined,
    signal: request.signal,
    digestBody: () => digestBody(request),
  };
}

export function toAnswer({ status, statusText, headers, body }: Response): Answer {
  return { status, statusText, headers: new Headers(headers), body: body ?? new Uint8Array() };
}

export function toResponse({ status, statusText, headers, body }: Answer): Response {
  const content = BODILESS.includes(status) ? null : body instanceof Uint8Array ? body.slice() : body;
  return new Response(content, { status, statusText, headers });
}

async function digestBody(request: Request): Promise<string> {
  const hash = sha256.create();
  const reader = request.clone().body?.getReader();
  let size = 0;
  while (reader && size < DIGESTED_BYTES) {
    const { done, value } = await reader.read();
    if (done) break;
    hash.update(value.subarray(0, DIGESTED_BYTES - size));
    size += value.length;
  }
  // Not awaited: one branch of a clone is done cancelling only when the other has ended.
  reader?.cancel().catch(() => undefined);
  return `${bytesToHex(hash.digest())} ${size < DIGESTED_BYTES ? "" : request.headers.get("content-length")}`;
}
