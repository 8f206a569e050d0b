import { ApiError } from "../http/errors";
import { type HeaderMap, header } from "../http/message";
import { containsCredential } from "../vault/credential";

const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings)$/;

const NEVER_SENT = new RegExp(
  `^(${[
    "host|expect|cookie2?",
    "x-payment|payment-signature|x-agent-id|x-meterlock-.*",
    // An origin would take these on trust from a proxy.
    "forwarded|x-forwarded-.*|x-real-ip",
    // With these, a request priced as one route could be run as another.
    "x-http-method(-override)?|x-method-override|x-original-ur[li]|x-rewrite-url",
  ].join("|")})$`,
);

/** These would act on our origin as a whole, or pass for our own word. */
const NEVER_ANSWERED = new RegExp(
  `^(${[
    "set-cookie2?|clear-site-data|service-worker-allowed|strict-transport-security|alt-svc|nel|report-to",
    "access-control-.*|content-security-policy.*|x-accel-.*|x-sendfile",
    "x-meterlock-.*|idempotent-replayed",
  ].join("|")})$`,
);

const VIA = "1.1 meterlock";
const MAX_HOPS = 4;

/** Whether a header is one that the connection itself manages, so that nobody may set it for a request. */
export function isConnectionHeader(name: string): boolean {
  return HOP_BY_HOP.test(name) || ["host", "expect", "content-length", "via"].includes(name);
}

export function refuseLoop(headers: HeaderMap): void {
  if ((header(headers, "via") ?? "").split(VIA).length > MAX_HOPS) {
    throw new ApiError(
      400,
      "proxy_loop",
      "The request keeps coming back to Meterlock. Check the API's baseUrl.",
    );
  }
}

/** A caller's headers as they may go to someone else's server. */
export function forwardedHeaders(headers: HeaderMap): HeaderMap {
  const via = header(headers, "via");
  // Some servers read `_` in a name as `-`.
  const kept: HeaderMap = {};
  for (const [name, value] of endToEnd(headers))
    if (!NEVER_SENT.test(name.replaceAll("_", "-")) && !containsCredential(String(value))) kept[name] = value;
  kept.via = via && !containsCredential(via) ? `${via}, ${VIA}` : VIA;
  return kept;
}

/** Someone else's response headers as they may be served from our origin. */
export function answeredHeaders(headers: HeaderMap): HeaderMap {
  const kept: HeaderMap = {};
  for (const [name, value] of endToEnd(headers))
    if (!NEVER_ANSWERED.test(name)) kept[name] = Array.isArray(value) ? value.map(asBytes) : asBytes(value);
  kept["content-security-policy"] = "sandbox";
  kept["x-content-type-options"] = "nosniff";
  return kept;
}

function endToEnd(headers: HeaderMap): [string, string | string[]][] {
  const named = String(headers.connection ?? "")
    .toLowerCase()
    .split(",")
    .map((name) => name.trim());
  return Object.entries(headers).filter(
    (entry): entry is [string, string | string[]] =>
      entry[1] !== undefined &&
      entry[0] !== "__proto__" &&
      !HOP_BY_HOP.test(entry[0]) &&
      !named.includes(entry[0]),
  );
}

/** Node writes one byte per character and throws on anything else, which must not happen after a charge. */
function asBytes(value: string): string {
  const bytes = /[\u0100-\uffff]/.test(value) ? Buffer.from(value).toString("latin1") : value;
  return bytes.replace(/[^\t -~\x80-\xff]/g, "");
}
