import { readApiError } from "./api-error";
import { readPreview } from "./read-preview";
import { reach } from "./request";

export type PaidCall = { status: number; body: string; transaction: string | null };

type PaidCallOptions = { url: string; apiKey: string; method?: string; body?: string };

/** The metered proxy's URL for a target: the short form for an API hosted here, else `/metered/x`. */
export function meteredUrl(origin: string, target: string): string {
  const hosted = `${origin}/relay/`;
  if (target.startsWith(hosted)) return `${origin}/metered/${target.slice(hosted.length)}`;
  return `${origin}/metered/x?url=${encodeURIComponent(target)}`;
}

/** Keeps a request on the page's own origin, which may be another name for the instance. */
export function pathOf(url: string): string {
  const { pathname, search } = new URL(url);
  return pathname + search;
}

/** x402 headers are JSON in base64. They may come from any seller, so a broken one reads as missing. */
export function readPaymentHeader<Content>(response: Response, name: string): Content | null {
  try {
    return JSON.parse(atob(response.headers.get(name) ?? "")) as Content;
  } catch {
    return null;
  }
}

/** Calls a metered URL. Meterlock's own refusals are thrown; whatever the target answers is returned. */
export async function makePaidCall({
  url,
  apiKey,
  method = "GET",
  body,
}: PaidCallOptions): Promise<PaidCall> {
  const headers = new Headers({ "X-API-Key": apiKey });
  if (body) headers.set("Content-Type", "application/json");
  // Following a target's redirect would carry the key to another host.
  const response = await reach(pathOf(url), { method, headers, body: body || undefined, redirect: "manual" });
  if (response.type === "opaqueredirect")
    throw new Error("The target answered with a redirect. Call its final URL.");
  if (response.headers.has("X-Meterlock-Error")) throw await readApiError(response);

  type Receipt = { transaction?: unknown };
  const receipt =
    readPaymentHeader<Receipt>(response, "PAYMENT-RESPONSE") ??
    readPaymentHeader<Receipt>(response, "X-PAYMENT-RESPONSE");
  return {
    status: response.status,
    body: await readPreview(response),
    transaction: typeof receipt?.transaction === "string" && receipt.transaction ? receipt.transaction : null,
  };
}
