import { readApiError } from "./api-error";
import { endSession, sessionStore } from "./session";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** `fetch`, with a message that a person can act on when the server is out of reach. */
export async function reach(path: string, init?: RequestInit): Promise<Response> {
  try {
    return await fetch(path, { cache: "no-store", ...init });
  } catch (cause) {
    throw new Error("Meterlock cannot be reached. Check that it is running and that you are online.", {
      cause,
    });
  }
}

async function send(method: Method, path: string, body: unknown, token?: string): Promise<Response> {
  const headers = new Headers();
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const isFile = body instanceof Blob;
  if (body !== undefined)
    headers.set("Content-Type", isFile ? "application/octet-stream" : "application/json");
  const response = await reach(path, { method, headers, body: isFile ? body : JSON.stringify(body) });
  if (response.ok) return response;
  // A late refusal of an old token must not end the session that replaced it.
  if (response.status === 401 && token && token === sessionStore.get().session?.token)
    endSession({ expired: true });
  throw await readApiError(response);
}

/** Calls the API as the signed-in account, and throws an `ApiError` unless it succeeds. */
export function requestRaw(method: Method, path: string, body?: unknown): Promise<Response> {
  return send(method, path, body, sessionStore.get().session?.token);
}

export async function request<Answer>(method: Method, path: string, body?: unknown): Promise<Answer> {
  return (await (await requestRaw(method, path, body)).json()) as Answer;
}

/** Calls a route that needs no session. */
export async function requestPublic<Answer>(method: Method, path: string, body?: unknown): Promise<Answer> {
  return (await (await send(method, path, body)).json()) as Answer;
}

/** Adds the parameters that have a value to a path. */
export function withQuery(
  path: string,
  parameters: Record<string, string | number | null | undefined>,
): string {
  const url = new URL(path, window.location.origin);
  for (const [name, value] of Object.entries(parameters)) {
    if (value || value === 0) url.searchParams.set(name, String(value));
  }
  return url.pathname + url.search;
}
