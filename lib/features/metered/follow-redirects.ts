import type { Core } from "@/lib/core/core";
import { ApiError, ERROR_HEADER } from "@/lib/core/http/errors";
import { discard, header, type Incoming, type Reply } from "@/lib/core/http/message";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import { type Errand, sendToSeller } from "./send-to-seller";
import { toTarget } from "./target";

const MAX_REDIRECTS = 5;

/** Sends the request unpaid, following redirects. `checkTarget` sees every URL before it is called. */
export async function askSeller(
  core: Core,
  caller: Incoming,
  first: Errand,
  checkTarget: (url: URL) => void,
): Promise<{ errand: Errand; reply: Reply }> {
  let errand = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    checkTarget(errand.target.url);
    const reply = await sendToSeller(core, caller, errand);
    if (!isRedirect(reply)) return { errand, reply };
    discard(reply);
    errand = redirected(core, errand, reply);
  }
  throw new ApiError(
    502,
    "upstream_failed",
    `${first.target.url.host} redirected more than ${MAX_REDIRECTS} times.`,
  );
}

/**
 * Follows a redirect that came in answer to a payment, without the payment and without paying again.
 * The caller must never be handed one: most HTTP clients would follow it with their X-API-Key attached.
 */
export async function followPaidRedirect(
  core: Core,
  caller: Incoming,
  errand: Errand,
  paid: Reply,
  checkTarget: (url: URL) => void,
): Promise<Reply> {
  if (!isRedirect(paid)) return paid;
  try {
    const { reply } = await askSeller(core, caller, redirected(core, errand, paid), checkTarget);
    if (reply.status !== 402 && !reply.headers[ERROR_HEADER]) {
      discard(paid);
      const receipts = Object.values(RECEIPT_HEADER).map((name) => [name, paid.headers[name]]);
      const headers = { ...reply.headers, ...Object.fromEntries(receipts) };
      return { ...reply, headers, onSent: paid.onSent };
    }
    discard(reply);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
  }
  const { location, ...headers } = paid.headers;
  return { ...paid, headers: { ...headers, "x-meterlock-location": location } };
}

function isRedirect({ status, headers }: Reply): boolean {
  return status >= 300 && status < 400 && status !== 304 && headers.location !== undefined;
}

/** As browsers do it: some redirects turn into a GET, and credentials do not go to another origin. */
function redirected(core: Core, errand: Errand, { status, headers: answered }: Reply): Errand {
  const target = toTarget(core, header(answered, "location") ?? "", errand.target.url);
  const elsewhere =
    target.url.origin !== errand.target.url.origin || target.hosted?.apiId !== errand.target.hosted?.apiId;
  const headers = elsewhere
    ? { ...errand.headers, authorization: undefined, "x-api-key": undefined }
    : errand.headers;
  const toGet = status === 303 ? errand.method !== "HEAD" : status <= 302 && errand.method === "POST";
  if (!toGet) return { ...errand, target, headers };
  const bodiless = Object.entries(headers).filter(([name]) => !name.startsWith("content-"));
  return { target, method: "GET", headers: Object.fromEntries(bodiless), body: null };
}
