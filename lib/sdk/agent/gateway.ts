import { AgentError } from "./errors";
import type { Grant } from "./key-file";

type Ask = { json?: object; grant?: Grant; signal?: AbortSignal };

const TIMEOUT_MS = 30_000;

export function headersOf({ key, agentId }: Grant): Record<string, string> {
  return { "x-service-key": key, "x-agent-id": agentId };
}

/** One of the gateway's own JSON routes. A failure with no `reason` is one of the network or of a proxy. */
export async function askGateway<T>(origin: string, path: string, { json, grant, signal }: Ask): Promise<T> {
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(origin + path, {
    method: json ? "POST" : "GET",
    headers: { ...(json && { "content-type": "application/json" }), ...(grant && headersOf(grant)) },
    body: json && JSON.stringify(json),
    redirect: "manual",
    signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
  }).catch((error: Error) => {
    signal?.throwIfAborted();
    const { message } = error.cause instanceof Error ? error.cause : error;
    throw new AgentError("GATEWAY_ERROR", `${origin} cannot be reached: ${message}`);
  });
  const body = response.ok && ((await response.json().catch(() => undefined)) as T | undefined);
  if (body) return body;
  throw await errorOf(origin, response);
}

export async function errorOf(origin: string, response: Response): Promise<AgentError> {
  const { error, message } = Object(await response.json().catch(() => undefined)) as Record<string, string>;
  const code = error === "invalid_key" || error === "key_revoked" ? "KEY_REVOKED" : "GATEWAY_ERROR";
  const lasting = response.status < 500 && response.status !== 429;
  return new AgentError(
    code,
    message ?? `${origin} answered ${response.status}, and not as a gateway does.`,
    lasting ? error : undefined,
  );
}
