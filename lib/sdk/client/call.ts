import type { Fetch } from "./types";
import { unlessAborted } from "./waiting";

/** A request that can be sent any number of times. */
export type Call = {
  fetch: Fetch;
  url: string;
  method: string;
  headers: Headers;
  body?: ArrayBuffer;
  signal: AbortSignal;
  init: RequestInit;
};

/** `call` is the request that `response` answers, after any redirects. */
export type Answered = { call: Call; response: Response };

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 20;
const CREDENTIALS = ["authorization", "proxy-authorization", "cookie", "x-api-key", "x-service-key"];

/** Reading the body once keeps a stream whole, and a form's boundary in step with its header. */
export async function toCall(
  fetch: Fetch,
  request: Request,
  init: RequestInit,
  signal: AbortSignal,
): Promise<Call> {
  const { url, method, cache, credentials, mode, redirect, referrerPolicy } = request;
  const body = hasBody(method) ? await unlessAborted(signal, request.arrayBuffer()) : undefined;
  return {
    fetch,
    url,
    method,
    headers: new Headers(request.headers),
    body: body?.byteLength ? body : undefined,
    signal,
    init: { ...init, cache, credentials, mode, redirect, referrerPolicy },
  };
}

function hasBody(method: string): boolean {
  return method !== "GET" && method !== "HEAD";
}

export function discard(response: Response): void {
  response.body?.cancel().catch(() => undefined);
}

/** One request. It follows no redirect unless told to, so `extra` headers reach this URL alone. */
export function sendOnce(
  { fetch, url, method, body, signal, init, ...call }: Call,
  extra: Record<string, string> = {},
  redirect: RequestRedirect = "manual",
): Promise<Response> {
  const headers = new Headers(call.headers);
  for (const [name, value] of Object.entries(extra)) headers.set(name, value);
  return fetch(url, { ...init, method, headers, body, signal, redirect });
}

/** Sends a call that carries no signature, and follows its redirects. */
export async function send(call: Call, hops = 0): Promise<Answered> {
  // A browser hides redirects from scripts, so there it has to follow them itself.
  if (typeof location === "undefined") return follow(call, await sendOnce(call), hops);
  const response = await sendOnce(call, {}, call.init.redirect);
  if (!response.redirected) return { call, response };
  if (response.status === 402 && hasBody(call.method))
    throw new TypeError(
      `${call.url} redirects to ${response.url}, which asks for payment. Call that URL itself.`,
    );
  return { call: moved(call, response.url), response };
}

/** Goes on from `response` as `fetch` would. */
export async function follow(call: Call, response: Response, hops = 0): Promise<Answered> {
  const to = REDIRECTS.includes(response.status) && response.headers.get("location");
  if (!to || call.init.redirect === "manual") return { call, response };
  discard(response);
  const url = new URL(to, call.url);
  if (call.init.redirect === "error" || hops >= MAX_REDIRECTS || !/^https?:$/.test(url.protocol))
    throw new TypeError(`The redirect from ${call.url} cannot be followed.`);

  const toGet =
    response.status === 303 ? hasBody(call.method) : response.status < 303 && call.method === "POST";
  return send(moved(call, url.href, toGet ? "GET" : call.method), hops + 1);
}

/** The call after a redirect. Credentials stay with their origin, and a body with its method. */
export function moved(call: Call, url: string, method = call.method): Call {
  const elsewhere = new URL(url).origin !== new URL(call.url).origin;
  const keepsBody = method === call.method;
  const headers = [...call.headers].filter(
    ([name]) => !(elsewhere && CREDENTIALS.includes(name)) && (keepsBody || !name.startsWith("content-")),
  );
  return { ...call, url, method, headers: new Headers(headers), body: keepsBody ? call.body : undefined };
}
