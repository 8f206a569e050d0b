import { reach } from "@/components/api/request";

/** One request to a paywall of this instance. `path` starts with `/relay/` and includes the query. */
export type PaywallCall = { method: string; path: string; body?: string; contentType?: string };

export function callPaywall(
  call: PaywallCall,
  signal: AbortSignal,
  extra: Record<string, string> = {},
): Promise<Response> {
  // Scripts cannot read a redirect, so the paywall is asked to describe one instead.
  const headers = new Headers({ accept: "*/*", "x-meterlock-redirect": "describe", ...extra });
  if (call.body && call.contentType) headers.set("content-type", call.contentType);
  return reach(call.path, { method: call.method, body: call.body, headers, signal });
}

/** Meterlock's code for an answer of its own. An origin cannot set this header. */
export function ownError(response: Response): string | null {
  return response.headers.get("x-meterlock-error");
}

/** When an offer's or an answer's content opens, if it is sealed. */
export function embargoOf(headers: Headers): string | undefined {
  return headers.get("x-meterlock-embargo-until") ?? undefined;
}
