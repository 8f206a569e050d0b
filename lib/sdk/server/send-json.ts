export type Call = { headers?: Record<string, string>; body?: unknown; timeoutMs?: number };

/** `json` is `undefined` when the body is not JSON. */
export type JsonAnswer = { status: number; headers: Headers; json: unknown };

const TIMEOUT_MS = 10_000;

/** Follows no redirect, which would carry a key to another host. */
export async function sendJson(url: string, { headers, body, timeoutMs }: Call): Promise<JsonAnswer> {
  const response = await fetch(url, {
    method: body === undefined ? "GET" : "POST",
    headers: { "content-type": "application/json", ...headers },
    body: body === undefined ? undefined : JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(timeoutMs ?? TIMEOUT_MS),
  });
  const json: unknown = await response.json().catch(() => undefined);
  return { status: response.status, headers: response.headers, json };
}

export function describeFailure(url: string, { status, json }: JsonAnswer): Error {
  const { message, errorReason, invalidReason } = (json ?? {}) as Record<string, unknown>;
  const said = String(message ?? errorReason ?? invalidReason ?? "nothing that could be read");
  return new Error(`${new URL(url).origin} answered ${status}: ${said.slice(0, 300)}`);
}

/** A Meterlock instance. */
export type Gateway = { url: string; serviceKey?: string };

export async function callGateway<Result>(gateway: Gateway, path: string, body?: unknown): Promise<Result> {
  const headers = gateway.serviceKey ? { "x-service-key": gateway.serviceKey } : undefined;
  const answer = await sendJson(gateway.url + path, { headers, body });
  if (answer.status >= 300) throw describeFailure(gateway.url, answer);
  return answer.json as Result;
}
