const TIMEOUT_MS = 60_000;

/** `code` is the gateway's own, such as `no_liquidity`, or else `unreachable`. */
export class GatewayError extends Error {
  override readonly name = "GatewayError";
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export type GatewayCall = {
  /** POST if there is a body, else GET. */
  method?: string;
  json?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
};

/** Calls one of a gateway's JSON routes. It follows no redirect, which would carry a key elsewhere. */
export async function callGateway<Answer>(
  url: string,
  path: string,
  { json, method = json === undefined ? "GET" : "POST", headers, signal }: GatewayCall = {},
): Promise<Answer> {
  const { origin } = new URL(url);
  const response = await fetch(url.replace(/\/$/, "") + path, {
    method,
    headers: json === undefined ? headers : { ...headers, "content-type": "application/json" },
    body: JSON.stringify(json),
    redirect: "manual",
    signal: signal ?? AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  const body = (await response?.json().catch(() => undefined)) as
    { error?: unknown; message?: unknown } | undefined;
  if (response?.ok && body) return body as Answer;
  signal?.throwIfAborted();
  if (typeof body?.error === "string") throw new GatewayError(body.error, String(body.message ?? body.error));
  throw new GatewayError(
    "unreachable",
    response
      ? `${origin} answered ${response.status}, and not as a Meterlock gateway does.`
      : `No Meterlock gateway is answering at ${origin}.`,
  );
}
